package dev.easel.app.command;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.app.manual.Manual;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.language.command.Recognition;
import dev.easel.language.command.Topic;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.stream.Stream;

/** {@code img ?}: the manual, or one topic. */
@Singleton
final class HelpCommand implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.HELP;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        if (Recognition.isBare(resolved.request().message())) {
            reporter.markdown(Manual.start());
            reporter.examples(Manual.examples());
            return "Easel draws pictures";
        }
        String typed = resolved.command().subject();
        Optional<Topic> topic = Topic.named(typed);
        if (topic.isEmpty() && !typed.isEmpty()) {
            reporter.warn("The manual has no topic %s.%s"
                    .formatted(
                            quote(typed),
                            Text.didYouMean(
                                    typed,
                                    Stream.of(Topic.values()).map(Topic::id).toList())));
        }
        Manual manual = new Manual(resolved.models());
        reporter.markdown(topic.map(manual::topic).orElseGet(manual::overview));
        Valves current = resolved.saved();
        reporter.cite(
                "INFO",
                Stream.of(
                                "Engine: " + current.shown(Valve.ENGINE_ID).orElse("local"),
                                "Model: "
                                        + current.shown(Valve.MODEL)
                                                .map(Text::quote)
                                                .orElse("the engine's default"),
                                "LLM: "
                                        + current.shown(Valve.LLM)
                                                .map(Text::quote)
                                                .orElse("the chat's own model, if Easel can reach it"),
                                "Vision model: "
                                        + current.shown(Valve.VISION_LLM)
                                                .map(Text::quote)
                                                .orElse("the LLM, if it can see"))
                        .map(line -> "- " + Markdown.message(line))
                        .collect(joining("\n")));
        return "Easel's manual";
    }
}
