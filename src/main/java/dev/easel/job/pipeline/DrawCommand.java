package dev.easel.job.pipeline;

import dev.easel.base.EaselException;
import dev.easel.job.DailyLimits;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.queue.Lease;
import dev.easel.job.queue.NodeChoice;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.EngineId;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;

/** The way of a job that draws: write the prompt, free the GPU, draw, audit, store. */
@Singleton
record DrawCommand(
        PromptStage prompts,
        DrawStage drawing,
        AuditStage auditing,
        SweepSheets sheets,
        NodeChoice placement,
        DailyLimits limits,
        PaidPictures paid)
        implements CommandHandler {
    private static final String FALLBACKS = "fallbacks taken";

    @Override
    public Mode mode() {
        return Mode.DRAW;
    }

    @Override
    public Optional<Lane> admit(ResolvedRequest resolved) {
        if (DailyLimits.anyIn(resolved.saved())) {
            limits.check(resolved.caller().user(), resolved.plan());
        }
        paid.check(resolved);
        return Optional.of(resolved.plan().engineId().isCloud() ? Lane.CLOUD : Lane.GPU);
    }

    /** A job that has fallen back stays on that engine, also when it is taken up again. */
    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Lease lease = reporter.lease();
        List<EngineId> fallbacks = Routing.fallbacks(resolved);
        int taken = fallbacks.isEmpty()
                ? 0
                : lease.journal().find(FALLBACKS, Integer.class).orElse(0);
        for (int index = Math.min(fallbacks.size(), taken); ; index++) {
            try {
                return paint(index == 0 ? resolved : Routing.fallBack(resolved, fallbacks.get(index - 1)), reporter);
            } catch (EaselException failure) {
                EaselException e = index == 0 ? placement.afterOtherNodes(failure, lease) : failure;
                if (e.kind() != EaselException.Kind.UNREACHABLE
                        || reporter.hasShownPicture()
                        || index == fallbacks.size()) {
                    throw e;
                }
                reporter.warn("%s Falling back to `%s`, from `fallback_engines`."
                        .formatted(e.getMessage(), fallbacks.get(index).id()));
                lease.journal().save(FALLBACKS, index + 1);
            }
        }
    }

    private String paint(ResolvedRequest resolved, JobReporter reporter) {
        // A named model may yet be found on another engine. Otherwise nothing is downloaded for an engine that is off.
        if (!resolved.plan().modelNamed()) {
            placement.check(resolved.plan());
        }
        JobContext context = new JobContext(resolved, settle(resolved, reporter), reporter);
        placement.check(context.plan());
        context.announce();
        return new Batch(context, prompts, drawing, auditing, sheets).paint();
    }

    /** An engine reports progress here only while it downloads a model or waits for one, and others can draw meanwhile. */
    private static Plan settle(ResolvedRequest resolved, JobReporter reporter) {
        try {
            return Routing.settle(resolved, reporter.onProgress(reporter.lease()::releaseSlot));
        } finally {
            reporter.lease().retakeSlot();
        }
    }
}
