package dev.easel.job;

import dev.easel.command.Command;
import dev.easel.command.EngineKind;
import dev.easel.command.Option;
import dev.easel.engine.Engine;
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
    static Plan settle(Order asked, Plan first, Report report) {
        Optional<Order> moved = findModel(asked, first, report);
        Order order = moved.orElse(asked);
        Plan plan = moved.map(Order::plan).orElse(first);
        Optional<String> model =
                order.engines().get(plan.engine()).prepare(plan.model(), plan.modelNamed(), plan.valves(), report);
        return model.equals(plan.model())
                ? plan
                : order.with(order.command().with(Option.ENGINE, plan.engine()).with(Option.MODEL, model.orElseThrow()))
                        .plan();
    }

    /** The order on the engine that has its model; empty when there is no choice to make, or no engine has it. */
    private static Optional<Order> findModel(Order order, Plan plan, Report report) {
        Command command = order.command();
        // A key that was typed for one engine goes to no other.
        if (!plan.modelNamed()
                || plan.engine().isCloud()
                || Stream.of(Option.ENGINE, Option.WORKFLOW, Option.AUTH).anyMatch(command::has)) {
            return Optional.empty();
        }
        String model = plan.model().orElseThrow();
        return Stream.concat(Stream.of(plan.engine()), WITH_OWN_FILES.stream())
                .distinct()
                .filter(kind -> serves(order.engines().get(kind), model, plan.valves(), report.cancellation()))
                .findFirst()
                .map(kind -> order.with(command.with(Option.ENGINE, kind).with(Option.MODEL, model)));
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
    static List<Order> fallbacks(Order order, EngineKind first) {
        Map<String, String> withoutModel = order.command()
                .without(Option.AUTH)
                .without(Option.MODEL)
                .without(Option.WORKFLOW)
                .options();
        return order.saved().find(Valve.FALLBACK_ENGINES).orElse(List.of()).stream()
                .distinct()
                .filter(kind -> kind != first)
                .map(kind -> order.with(
                                order.command().withOptions(withoutModel).with(Option.ENGINE, kind))
                        .withoutSavedModel())
                .toList();
    }
}
