package dev.easel.job.queue;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.ValueTypes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Set;

/** Which node draws a job: one that lacks the engine or the model leaves it to the others, and the last one says why. */
@Singleton
public final class NodeChoice {
    private static final String REFUSAL = "refusal";
    /** The codes that say least, from the least up. */
    private static final List<String> VAGUE = List.of("not_on_this_node", "not_configured");

    private static final Set<String> LACKING = Set.of("unknown_name", "no_key");

    private final List<EngineId> engines;

    NodeChoice(Environment environment) {
        engines = enginesOf(environment);
    }

    public static List<EngineId> enginesOf(Environment environment) {
        return environment
                .find(Variable.NODE_ENGINES)
                .map(typed -> typed.equals("none")
                        ? List.<EngineId>of()
                        : ValueTypes.listOf(ValueTypes.engine(), "engines' names, or none")
                                .parse(Variable.NODE_ENGINES.toString(), typed))
                .orElse(EnginePlugin.idsOf(any -> true));
    }

    record Refusal(EaselException.Kind kind, String code, String message) {}

    public void check(Plan plan) {
        if (!engines.contains(plan.engineId())) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "not_on_this_node",
                    "No running node has `%s` in its `EASEL_NODE_ENGINES`. Choose another engine with `ge=`."
                            .formatted(plan.engineId().id()));
        }
    }

    /** Gives the failure to report, if no other node can be asked. A node that has the engine knows best what is wrong. */
    public EaselException afterOtherNodes(EaselException failure, Lease lease) {
        if (failure.kind() != EaselException.Kind.UNREACHABLE && !LACKING.contains(failure.code())) {
            return failure;
        }
        Refusal best = lease.journal()
                .find(REFUSAL, Refusal.class)
                .filter(earlier -> worth(earlier.code) > worth(failure.code()))
                .orElse(new Refusal(failure.kind(), failure.code(), failure.getMessage()));
        lease.journal().save(REFUSAL, best);
        lease.yieldToOtherNodes();
        return new EaselException(best.kind, best.code, best.message);
    }

    private static int worth(String code) {
        return VAGUE.contains(code) ? VAGUE.indexOf(code) : VAGUE.size();
    }
}
