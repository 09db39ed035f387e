package dev.easel.job.pipeline;

import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.queue.Lease;
import dev.easel.job.queue.NodeChoice;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.ImagePlan;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The way of a job: write the prompt, free the GPU, draw, audit, store. */
@Singleton
public final class JobPipeline {

    private static final String FALLBACKS = "fallbacks taken";

    private final PromptStage prompts;
    private final DrawStage drawing;
    private final AuditStage auditing;
    private final SweepSheets sheets;
    private final DescribeStage describeStage;
    private final AuditCommand auditCommand;
    private final ModelReplies models;
    private final NodeChoice placement;

    JobPipeline(
            PromptStage prompts,
            DrawStage drawing,
            AuditStage auditing,
            SweepSheets sheets,
            DescribeStage describeStage,
            AuditCommand auditCommand,
            ModelReplies models,
            NodeChoice placement) {

        this.prompts = prompts;
        this.drawing = drawing;
        this.auditing = auditing;
        this.sheets = sheets;
        this.describeStage = describeStage;
        this.auditCommand = auditCommand;
        this.models = models;
        this.placement = placement;
    }

    /** @throws EaselException when the request cannot be run, so that it is refused before it waits */
    public static Lane laneOf(ResolvedRequest resolved) {
        if (resolved.command().mode() == Mode.DESCRIBE) {
            DescribeStage.fileOf(resolved);
            return Lane.TEXT;
        }
        if (resolved.command().mode() == Mode.AUDIT) {
            AuditCommand.filesOf(resolved);
            return Lane.TEXT;
        }
        if (resolved.command().mode() == Mode.PULL) {
            ModelReplies.sourceOf(resolved);
            return Lane.TEXT;
        }
        Plan plan = resolved.plan();
        return !plan.mode().draws() ? Lane.TEXT : plan.engineId().isCloud() ? Lane.CLOUD : Lane.GPU;
    }

    /** Gives the last status line. */
    public String run(ResolvedRequest resolved, Lease lease, JobReporter reporter) {
        return switch (resolved.command().mode()) {
            case DRAW, RANDOM, GO, AGAIN, EDIT, UPSCALE, DETAIL, VARY -> draw(resolved, lease, reporter);
            case PROMPT, REFINE -> writePrompt(new JobContext(resolved, resolved.plan(), lease, reporter));
            case PULL -> models.pull(resolved, reporter);
            case AUDIT -> auditCommand.run(resolved, lease, reporter);
            case DESCRIBE -> describeStage.describe(resolved, reporter);
            default -> throw new IllegalArgumentException(resolved.command() + " is answered at once");
        };
    }

    /** A job that has fallen back stays on that engine, also when it is taken up again. */
    private String draw(ResolvedRequest resolved, Lease lease, JobReporter reporter) {
        List<ResolvedRequest> engines = new ArrayList<>(List.of(resolved));
        engines.addAll(Routing.fallbacks(resolved, resolved.plan().engineId()));
        int last = engines.size() - 1;
        for (int index = Math.min(
                        last, lease.journal().find(FALLBACKS, Integer.class).orElse(0));
                ;
                index++) {
            try {
                return paint(engines.get(index), lease, reporter);
            } catch (EaselException failure) {
                EaselException e = index == 0 ? placement.afterOtherNodes(failure, lease) : failure;
                if (e.kind() != EaselException.Kind.UNREACHABLE || reporter.hasShownPicture() || index == last) {
                    throw e;
                }
                EngineId next =
                        engines.get(index + 1).command().get(Option.ENGINE_ID).orElseThrow();
                reporter.warn("%s Falling back to `%s`, from `fallback_engines`.".formatted(e.getMessage(), next.id()));
                lease.journal().save(FALLBACKS, index + 1);
            }
        }
    }

    private String paint(ResolvedRequest resolved, Lease lease, JobReporter reporter) {
        Plan plan = resolved.plan();
        // A named model may yet be found on another engine. Otherwise nothing is downloaded for an engine that is off.
        if (!plan.modelNamed()) {
            placement.check(plan);
        }
        JobContext context = new JobContext(resolved, settle(resolved, plan, lease, reporter), lease, reporter);
        placement.check(context.plan());
        context.announce();
        return new Batch(context, prompts, drawing, auditing, sheets).paint();
    }

    /** An engine reports progress here only while it downloads a model or waits for one, and others can draw meanwhile. */
    private static Plan settle(ResolvedRequest resolved, Plan plan, Lease lease, JobReporter reporter) {
        try {
            return Routing.settle(resolved, plan, reporter.onProgress(lease::releaseSlot));
        } finally {
            lease.retakeSlot();
        }
    }

    private String writePrompt(JobContext context) {
        context.announce();
        ImagePlan image = context.plan().images().get(0);
        FinalPrompt finalPrompt =
                context.plan().mode() == Mode.REFINE ? prompts.refine(context, image) : prompts.write(context, image);
        prompts.remember(context, image, finalPrompt);

        String tags = image.settings().inlineOptions();
        Command typed = context.resolved().command();
        Command paste = new Command(
                        Mode.DRAW,
                        typed.options(),
                        "",
                        Escapes.add(finalPrompt.prompt() + " " + tags).strip(),
                        finalPrompt.absenceWritten() && !context.plan().negativeWorks()
                                ? ""
                                : Escapes.add(image.negative()),
                        List.of())
                .with(Option.ENHANCE, false)
                .without(Option.DEBUG);
        String shown = PromptStage.forEngine(context, image, finalPrompt);
        context.reporter()
                .markdown(Markdown.block("text", shown)
                        + "\n\nDraw it with `img:go`, change it with `img:refine`, or paste:\n\n"
                        + Markdown.block("text", CommandWriter.write(image.withoutAppliedStyles(paste))));
        context.reporter().cite("PROMPT", Citations.prompt(context.plan(), image, finalPrompt, shown));
        return context.reporter().summary(Duration.ZERO, context.conversation());
    }
}
