package dev.easel.job.pipeline;

import dev.easel.base.Markdown;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.ImagePlan;
import dev.easel.settings.option.Option;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** {@code img:p} and {@code img:refine}: writes a prompt, and draws nothing. */
@Singleton
record PromptCommand(PromptStage prompts) implements CommandHandler {
    @Override
    public Mode mode() {
        return Mode.PROMPT;
    }

    @Override
    public Optional<Lane> admit(ResolvedRequest resolved) {
        return Optional.of(Lane.TEXT);
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        JobContext context = new JobContext(resolved, resolved.plan(), reporter);
        context.announce();
        ImagePlan image = context.plan().images().get(0);
        FinalPrompt finalPrompt =
                context.plan().mode() == Mode.REFINE ? prompts.refine(context, image) : prompts.write(context, image);
        prompts.check(context, image, finalPrompt);
        prompts.remember(context, image, finalPrompt);

        String tags = image.settings().inlineOptions();
        Command typed = resolved.command();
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
        reporter.markdown(Markdown.block("text", shown)
                + "\n\nDraw it with `img:go`, change it with `img:refine`, or paste:\n\n"
                + Markdown.block("text", CommandWriter.write(image.withoutAppliedStyles(paste))));
        reporter.cite("PROMPT", Citations.prompt(context.plan(), image, finalPrompt, shown));
        return reporter.summary(Duration.ZERO, context.conversation());
    }
}
