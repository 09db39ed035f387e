package dev.easel.app.command;

import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.data.identity.Caller;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.Planner;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;

/** {@code img:set}: saves or shows the user's valves. */
@Singleton
record SetCommand(ValveService valves) implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.SET;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Caller caller = resolved.caller();
        String user = caller.require("valves");
        Map<String, String> typed = resolved.command().options();
        List<Valve<?>> shown = typed.isEmpty() ? Valve.forUsers() : valves.saveForUser(user, typed);
        Valves now = valves.forUser(caller.named(), caller.controls());
        now.problems().forEach(reporter::warn);
        if (!KeyMask.mask(resolved.request().message())
                .equals(resolved.request().message())) {
            reporter.warn(Planner.KEY_WARNING);
        }
        shown.stream()
                .filter(valve -> !typed.isEmpty() && now.layerOf(valve) == Layer.CONTROLS)
                .forEach(valve -> reporter.warn(
                        "Your chat controls also set `%s`, and they win. Clear it there to use the saved value."
                                .formatted(valve.name())));
        reporter.markdown(Markdown.table(
                List.of("valve", "value", "from"),
                shown.stream()
                        .map(valve -> List.of(
                                "`" + valve.name() + "`",
                                now.shown(valve).map(Text::quote).orElse("unset"),
                                now.shown(valve).isPresent()
                                        ? now.layerOf(valve).label()
                                        : ""))
                        .toList()));
        return typed.isEmpty() ? "Your valves" : "Saved";
    }
}
