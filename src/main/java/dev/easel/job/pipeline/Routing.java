package dev.easel.job.pipeline;

import dev.easel.backend.gpu.GpuEngine;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.command.Command;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Finishing;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Valve;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The part of routing that has to ask servers: which has the model, and who stands in for one that is down. */
final class Routing {
    private Routing() {}

    /** The final plan, on an engine that has the model and under the name that it has for it. */
    static Plan settle(ResolvedRequest asked, JobReporter reporter) {
        if (asked.plan().images().stream().allMatch(image -> Finishing.onlyEnlarges(image.settings()))) {
            return asked.plan();
        }
        ResolvedRequest resolved = findModel(asked, reporter)
                .filter(engine -> !engine.equals(asked.plan().engineId()))
                .map(engine -> on(engine, asked.plan().model(), asked, asked.command()))
                .orElse(asked);
        Plan plan = resolved.plan();
        Optional<String> model = resolved.engines()
                .get(plan.engineId())
                .prepare(plan.model(), plan.modelNamed(), plan.valves(), reporter);
        // Naming the model would set a saved workflow aside, so that is named too.
        Command command = Optional.ofNullable(plan.images().get(0).settings().workflow())
                .map(workflow -> resolved.command().with(Option.WORKFLOW, workflow))
                .orElse(resolved.command());
        if (!model.equals(plan.model())) {
            return on(plan.engineId(), model, resolved, command).plan();
        }
        // What a workflow can do is known only once its server has described the nodes, and the device once it was
        // tried.
        boolean foundGpu = plan.engineId().equals(EngineId.LOCAL)
                && !plan.capabilities().has(Feature.ON_GPU)
                && resolved.engines().get(plan.engineId()) instanceof GpuEngine engine
                && engine.usesGpu(plan.valves());
        return foundGpu || plan.capabilities().has(Feature.WORKFLOW)
                ? resolved.planFor(resolved.command(), resolved.saved()).plan()
                : plan;
    }

    private static ResolvedRequest on(
            EngineId engine, Optional<String> model, ResolvedRequest resolved, Command command) {
        return resolved.planFor(
                command.with(Option.ENGINE_ID, engine).with(Option.MODEL, model.orElseThrow()), resolved.saved());
    }

    /** The engine that has the model; empty when there is no choice to make, or no engine has it. */
    private static Optional<EngineId> findModel(ResolvedRequest resolved, JobReporter reporter) {
        Plan plan = resolved.plan();
        Command command = resolved.command();
        // A key that was typed for one engine goes to no other.
        if (!plan.modelNamed()
                || plan.engineId().isCloud()
                || plan.capabilities().has(Feature.WORKFLOW)
                || Stream.of(Option.ENGINE_ID, Option.WORKFLOW, Option.AUTH).anyMatch(command::has)) {
            return Optional.empty();
        }

        // Engines that share a server are asked once.
        Set<String> asked = new HashSet<>();
        List<String> down = new ArrayList<>();
        Optional<EngineId> found = Stream.concat(
                        Stream.of(plan.engineId()), EnginePlugin.idsOf(EnginePlugin::loadsModelFiles).stream())
                .filter(id -> asked.add(
                        EnginePlugin.of(id).server().map(Backend.Service::title).orElse(id.id())))
                .filter(kind -> serves(resolved.engines().get(kind), plan, reporter.cancellation(), down))
                .findFirst();
        if (found.isEmpty()) {
            down.forEach(reason -> reporter.warn("The model may be on a server that is down. " + reason));
        }
        return found;
    }

    /** An engine that is down or not set up has no models. If it was the planned one, its own error follows; another that is down is noted in {@code down}. */
    private static boolean serves(Engine engine, Plan plan, Cancellation cancellation, List<String> down) {
        try {
            return engine.serves(plan.model().orElseThrow(), plan.valves(), cancellation);
        } catch (EaselException e) {
            cancellation.check();
            if (e.kind() == EaselException.Kind.UNREACHABLE
                    && !e.code().equals("not_configured")
                    && !engine.id().equals(plan.engineId())) {
                down.add(e.getMessage());
            }
            return false;
        }
    }

    static List<EngineId> fallbacks(ResolvedRequest resolved) {
        return resolved.saved().find(Valve.FALLBACK_ENGINES).orElse(List.of()).stream()
                .distinct()
                .filter(engine -> !engine.equals(resolved.plan().engineId()))
                .toList();
    }

    /** With that engine's own default model, and without the request's key. */
    static ResolvedRequest fallBack(ResolvedRequest resolved, EngineId engine) {
        Command bare =
                resolved.command().without(Option.AUTH).without(Option.MODEL).without(Option.WORKFLOW);
        return resolved.planFor(
                bare.with(Option.ENGINE_ID, engine), resolved.saved().without(Valve.MODEL));
    }
}
