package dev.easel.job;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.identity.Caller;
import dev.easel.llm.Conversation;
import dev.easel.plan.Plan;
import dev.easel.queue.Lease;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.support.Markdown;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveJson;
import dev.easel.valves.Valves;

/** What the stages of one job share. */
record Run(Order order, Plan plan, Lease lease, Report report, Conversation conversation) {
    Run(Order order, Plan plan, Lease lease, Report report) {
        this(order, plan, lease, report, new Conversation(report, plan.valves().get(Valve.DEBUG)));
    }

    Caller caller() {
        return order.caller();
    }

    Valves valves() {
        return plan.valves();
    }

    Cancellation cancellation() {
        return report.cancellation();
    }

    /** The plan's warnings, and with {@code +d} the plan itself. */
    void announce() {
        plan.warnings().forEach(report::warn);
        if (valves().get(Valve.DEBUG)) {
            ObjectNode debug = Json.object();
            debug.set("plan", plan.toJson());
            debug.set("valves", ValveJson.values(valves(), caller().admin() ? Valve.all() : Valve.forUsers()));
            report.markdown(Markdown.block("json", debug.toPrettyString()));
        }
    }
}
