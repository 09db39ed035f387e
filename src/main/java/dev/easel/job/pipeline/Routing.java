package dev.easel.job.pipeline;

import dev.easel.command.Command;
import dev.easel.command.EngineKind;
import dev.easel.command.Option;
import dev.easel.engine.Engine;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.plan.Plan;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The part of routing that has to ask servers: which has the model, and who stands in for one that is down. */
final class Routing {
    private static final List<EngineKind> WITH_OWN_FILES =
            List.of(EngineKind.LOCAL, EngineKind.FORGE, EngineKind.COMFYUI);

    private Routing() {}

    /** The final plan, on an engine that has the model and under the name that it has for it. */
    static Plan settle(ResolvedRequest asked, Plan first, JobReporter reporter) {
        Optional<ResolvedRequest> moved = findModel(asked, first, reporter);
        ResolvedRequest resolved = moved.orElse(asked);
        Plan plan = moved.map(ResolvedRequest::plan).orElse(first);
        Optional<String> model =
                resolved.engines().get(plan.engine()).prepare(plan.model(), plan.modelNamed(), plan.valves(), reporter);
        return model.equals(plan.model())
                ? plan
                : resolved.with(resolved.command()
                                .with(Option.ENGINE, plan.engine())
                                .with(Option.MODEL, model.orElseThrow()))
                        .plan();
    }

    /** The order on the engine that has its model; empty when there is no choice to make, or no engine has it. */
    private static Optional<ResolvedRequest> findModel(ResolvedRequest resolved, Plan plan, JobReporter reporter) {
        Command command = resolved.command();
        // A key that was typed for one engine goes to no other.
        if (!plan.modelNamed()
                || plan.engine().isCloud()
                || Stream.of(Option.ENGINE, Option.WORKFLOW, Option.AUTH).anyMatch(command::has)) {
            return Optional.empty();
        }
        String model = plan.model().orElseThrow();
        return Stream.concat(Stream.of(plan.engine()), WITH_OWN_FILES.stream())
                .distinct()
                .filter(kind -> serves(resolved.engines().get(kind), model, plan.valves(), reporter.cancellation()))
                .findFirst()
                .map(kind -> resolved.with(command.with(Option.ENGINE, kind).with(Option.MODEL, model)));
    }

    /** An engine that is down or not set up has no models. If it was the planned one, its own error follows. */
    private static boolean serves(Engine engine, String model, Valves valves, Cancellation cancellation) {
        try {
            return engine.serves(model, valves, cancellation);
        } catch (EaselException e) {
            cancellation.check();
            return false;
        }
    }

    /** The order for each of the admin's fallback engines, with their own default models and without the request's key. */
    static List<ResolvedRequest> fallbacks(ResolvedRequest resolved, EngineKind first) {
        Map<String, String> withoutModel = resolved.command()
                .without(Option.AUTH)
                .without(Option.MODEL)
                .without(Option.WORKFLOW)
                .options();
        return resolved.saved().find(Valve.FALLBACK_ENGINES).orElse(List.of()).stream()
                .distinct()
                .filter(kind -> kind != first)
                .map(kind -> resolved.with(
                                resolved.command().withOptions(withoutModel).with(Option.ENGINE, kind))
                        .withoutSavedModel())
                .toList();
    }
}
