package dev.easel.job;

import dev.easel.command.Command;
import dev.easel.command.CommandWriter;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.engine.Feature;
import dev.easel.plan.ImagePlan;
import dev.easel.plan.Plan;
import dev.easel.support.EaselException;
import dev.easel.support.Markdown;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;

/** The way of a job: write the prompt, free the GPU, draw, audit, store. */
@Singleton
final class Pipeline {
    private final Orders orders;

    private final PromptStage prompts;
    private final DrawStage drawing;
    private final AuditStage auditing;
    private final InstantReplies instant;

    Pipeline(Orders orders, PromptStage prompts, DrawStage drawing, AuditStage auditing, InstantReplies instant) {
        this.orders = orders;

        this.prompts = prompts;
        this.drawing = drawing;
        this.auditing = auditing;
        this.instant = instant;
    }

    /** Gives the last status line. */
    String run(JobRequest request, Report report) {
        Order order = orders.read(request);
        return switch (order.command().mode()) {
            case DRAW, RANDOM, GO, AGAIN, EDIT, UPSCALE -> draw(order, report);
            case PROMPT, REFINE -> writePrompt(new Run(order, order.plan(), report));
            case HELP -> instant.help(order, report);
            case SET -> instant.set(order, report);
            case HISTORY -> instant.history(order, report);
            case CANCEL -> instant.cancel(order, report);
        };
    }

    private String draw(Order order, Report report) {
        Plan plan = order.plan();
        Iterator<Order> fallbacks = Routing.fallbacks(order, plan.engine()).iterator();
        for (Order current = order; ; ) {
            try {
                Run run = new Run(current, Routing.settle(current, plan, report), report);
                run.announce();
                return new Batch(run, prompts, drawing, auditing).paint();
            } catch (EaselException e) {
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
                        (Escapes.add(wording.prompt()) + " " + tags).strip(),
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
