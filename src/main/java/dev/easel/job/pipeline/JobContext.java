package dev.easel.job.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.llm.Conversation;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Markdown;
import dev.easel.data.identity.Caller;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lease;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.PlanJson;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveJson;
import dev.easel.settings.valves.Valves;

/** What the stages of one job share. */
public record JobContext(ResolvedRequest resolved, Plan plan, JobReporter reporter, Conversation conversation) {
    JobContext(ResolvedRequest resolved, Plan plan, JobReporter reporter) {
        this(resolved, plan, reporter, new Conversation(reporter, plan.valves(), resolved.caller(), reporter.job()));
    }

    public Lease lease() {
        return reporter.lease();
    }

    public Caller caller() {
        return resolved.caller();
    }

    public Valves valves() {
        return plan.valves();
    }

    Cancellation cancellation() {
        return reporter.cancellation();
    }

    /** The plan's warnings, and with {@code +d} the plan itself. */
    void announce() {
        plan.warnings().forEach(reporter::warn);
        if (valves().get(Valve.DEBUG)) {
            ObjectNode debug = Json.object();
            debug.set("plan", Json.tree(PlanJson.of(plan)));
            debug.set("valves", ValveJson.values(valves(), caller().admin() ? Valve.all() : Valve.forUsers()));
            reporter.markdown(Markdown.block("json", debug.toPrettyString()));
        }
    }
}
