package dev.easel.job;

import dev.easel.command.Command;
import dev.easel.command.CommandWriter;
import dev.easel.command.EngineKind;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.engine.Feature;
import dev.easel.plan.ImagePlan;
import dev.easel.plan.Plan;
import dev.easel.queue.Lane;
import dev.easel.queue.Lease;
import dev.easel.support.EaselException;
import dev.easel.support.Markdown;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;

/** The way of a job: write the prompt, free the GPU, draw, audit, store. */
@Singleton
final class Pipeline {

    private final PromptStage prompts;
    private final DrawStage drawing;
    private final AuditStage auditing;
    private final Sheets sheets;
    private final Describing describing;
    private final ModelReplies models;
    private final Placement placement;
    private final Tidying tidying;

    Pipeline(
            PromptStage prompts,
            DrawStage drawing,
            AuditStage auditing,
            Sheets sheets,
            Describing describing,
            ModelReplies models,
            Placement placement,
            Tidying tidying) {

        this.prompts = prompts;
        this.drawing = drawing;
        this.auditing = auditing;
        this.sheets = sheets;
        this.describing = describing;
        this.models = models;
        this.placement = placement;
        this.tidying = tidying;
    }

    /** @throws EaselException when the order cannot be run, so that it is refused before it waits */
    static Lane laneOf(Order order) {
        if (order.command().mode() == Mode.DESCRIBE) {
            Describing.fileOf(order);
            return Lane.TEXT;
        }
        if (order.command().mode() == Mode.PULL) {
            ModelReplies.sourceOf(order);
            return Lane.TEXT;
        }
        Plan plan = order.plan();
        return !plan.mode().draws() ? Lane.TEXT : plan.engine().isCloud() ? Lane.CLOUD : Lane.GPU;
    }

    /** Gives the last status line. */
    String run(Order order, Lease lease, Report report) {
        return switch (order.command().mode()) {
            case DRAW, RANDOM, GO, AGAIN, EDIT, UPSCALE -> draw(order, lease, report);
            case PROMPT, REFINE -> writePrompt(new Run(order, order.plan(), lease, report));
            case PULL -> models.pull(order, report);
            case DESCRIBE -> describing.describe(order, report);
            default -> throw new IllegalArgumentException(order.command() + " is answered at once");
        };
    }

    private String draw(Order order, Lease lease, Report report) {
        Plan plan = order.plan();
        EngineKind first = plan.engine();
        Iterator<Order> fallbacks = Routing.fallbacks(order, first).iterator();
        for (Order current = order; ; ) {
            try {
                return paint(current, plan, lease, report);
            } catch (EaselException failure) {
                EaselException e = plan.engine() == first ? placement.afterOtherNodes(failure, lease) : failure;
                if (e.kind() != EaselException.Kind.UNREACHABLE || report.hasShownPicture() || !fallbacks.hasNext()) {
                    throw e;
                }
                current = fallbacks.next();
                report.warn("%s Falling back to `%s`, from `fallback_engines`."
                        .formatted(
                                e.getMessage(),
                                current.command()
                                        .get(Option.ENGINE)
                                        .orElseThrow()
                                        .id()));
                plan = current.plan();
            }
        }
    }

    private String paint(Order order, Plan plan, Lease lease, Report report) {
        // A named model may yet be found on another engine. Otherwise nothing is downloaded for an engine that is off.
        if (!plan.modelNamed()) {
            placement.check(plan);
        }
        Run run = new Run(order, Routing.settle(order, plan, report), lease, report);
        placement.check(run.plan());
        run.announce();
        String summary = new Batch(run, prompts, drawing, auditing, sheets).paint();
        tidying.keepWithinCap(run);
        return summary;
    }

    private String writePrompt(Run run) {
        run.announce();
        ImagePlan image = run.plan().images().get(0);
        Wording wording = run.plan().mode() == Mode.REFINE ? prompts.refine(run, image) : prompts.write(run, image);
        prompts.remember(run, image, wording);

        String tags = image.settings().loraTags();
        Command typed = run.order().command();
        Command paste = new Command(
                        Mode.DRAW,
                        typed.options(),
                        "",
                        Escapes.add(wording.prompt() + " " + tags).strip(),
                        wording.absenceWritten() && !run.plan().negativeWorks() ? "" : Escapes.add(image.negative()),
                        List.of())
                .with(Option.ENHANCE, false)
                .without(Option.DEBUG);
        String shown = PromptStage.forEngine(run, image, wording);
        run.report()
                .markdown(Markdown.block("text", shown)
                        + "\n\nDraw it with `img:go`, change it with `img:refine`, or paste:\n\n"
                        + Markdown.block(
                                "text",
                                CommandWriter.write(
                                        run.plan().capabilities().has(Feature.STYLE)
                                                ? paste
                                                : paste.without(Option.STYLE))));
        run.report().cite("PROMPT", Citations.prompt(run.plan(), image, wording, shown));
        return run.report().summary(Duration.ZERO, run.conversation());
    }
}
