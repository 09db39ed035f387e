package dev.easel.job;

import dev.easel.command.Command;
import dev.easel.identity.Caller;
import dev.easel.plan.Plan;
import dev.easel.plan.Planner;
import dev.easel.prompt.Draft;
import dev.easel.valves.Valves;
import java.util.Optional;

/**
 * A request with its command read and its state looked up: all that a plan is made from.
 *
 * @param command for {@code img:go} and {@code img:refine}, with the last prompt as its subject
 * @param draft that last prompt
 */
record Order(JobRequest request, Command command, Optional<Draft> draft, Valves saved, Planner planner) {
    Caller caller() {
        return request.caller();
    }

    Plan plan() {
        return planner.plan(command, saved, request.randomSeed());
    }

    Order with(Command other) {
        return new Order(request, other, draft, saved, planner);
    }
}
