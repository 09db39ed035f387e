package dev.easel.job.pipeline;

import dev.easel.backend.ledger.Charge;
import dev.easel.backend.ledger.Payment;
import dev.easel.backend.ledger.Payments;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Tokens;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.Settings;
import dev.easel.language.plan.Plan;
import dev.easel.settings.valves.Price;
import jakarta.inject.Singleton;
import java.util.function.Consumer;
import java.util.function.Function;

/** Holds the pictures of paid engines to the budgets, and puts each into the ledger. */
@Singleton
record PaidPictures(Payments payments) {

    /** @throws EaselException unless the budgets cover every attempt at every picture */
    void check(ResolvedRequest resolved) {
        Plan plan = resolved.plan();
        if (plan.engineId().isCloud() && !plan.usesOwnKey()) {
            long once = plan.images().stream()
                    .mapToLong(image -> charge(resolved, plan, image.settings()).estimate())
                    .sum();
            payments.check(resolved.caller().user(), once * plan.retries().attempts());
        }
    }

    /** @param notes gets a line with the cost, if there is one */
    Drawing draw(
            JobContext context,
            DrawRequest request,
            Progress progress,
            Consumer<String> notes,
            Function<Progress, Drawing> call) {
        if (!context.plan().engineId().isCloud()) {
            return call.apply(progress);
        }
        progress.cancellation().check();
        Payment payment = payments.open(
                context.conversation().payer(), charge(context.resolved(), context.plan(), request.settings()));
        Drawing drawing = payment.during(() -> call.apply(new Metered(progress, payment)));
        notes.accept(payment.describe());
        return drawing;
    }

    private static Charge charge(ResolvedRequest resolved, Plan plan, Settings settings) {
        String model = plan.model().orElse("");
        Price price = resolved.models().prices().forPictures(model);
        Engine.Tier tier = resolved.engines().get(plan.engineId()).tier(model, settings);
        return new Charge(
                Charge.Kind.PICTURE,
                plan.engineId().id(),
                model,
                plan.usesOwnKey(),
                price,
                price.ofPicture(tier.name(), tier.scale()));
    }

    private record Metered(Progress whole, Payment payment) implements Progress.Relay {
        @Override
        public void billed(Tokens tokens) {
            payment.used(tokens);
        }
    }
}
