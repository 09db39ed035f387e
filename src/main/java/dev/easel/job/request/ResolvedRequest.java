package dev.easel.job.request;

import dev.easel.data.identity.Caller;
import dev.easel.job.JobRequest;
import dev.easel.job.prompt.Draft;
import dev.easel.language.command.Command;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.Planner;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valves;
import java.util.Optional;

/**
 * A request with its state looked up, and planned.
 *
 * @param command with whatever it takes over from the chat's last prompt or picture
 * @param draft the prompt that is taken over word for word
 * @param earlierPrompt what the picture to edit or audit was drawn from, where Easel knows
 * @param madeFrom the picture in the gallery of which the source is a copy
 * @param planned empty for a command that neither draws nor writes a prompt
 */
public record ResolvedRequest(
        JobRequest request,
        Command command,
        Optional<Draft> draft,
        Optional<Source> source,
        String earlierPrompt,
        Optional<String> madeFrom,
        Valves saved,
        Engines engines,
        Wildcards wildcards,
        Optional<Plan> planned) {
    public Caller caller() {
        return request.caller();
    }

    public ModelData models() {
        return saved.models();
    }

    public Plan plan() {
        return planned.orElseThrow();
    }

    /** @throws EaselException when that command cannot be run */
    public ResolvedRequest planFor(Command other, Valves valves) {
        Plan plan = new Planner(engines, models(), wildcards)
                .plan(other, source, valves, request.randomSeed(), request.skipped());
        return new ResolvedRequest(
                request, other, draft, source, earlierPrompt, madeFrom, valves, engines, wildcards, Optional.of(plan));
    }

    /** What this message itself says: the change that {@code img:refine} asks for. */
    public String expandTypedWords() {
        return new Planner(engines, models(), wildcards).words(request.command(), saved, request.randomSeed());
    }
}
