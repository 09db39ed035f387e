package dev.easel.app.command;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.easel.backend.library.Models;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.List;

/** {@code img:models}: the models that can be named. */
@Singleton
record ModelsCommand(Models models, Environment environment) implements CommandHandler {
    private static final int MOST_ROWS = 60;
    private static final int MOST_TRIGGER_WORDS = 5;

    @Override
    public Mode mode() {
        return Mode.MODELS;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        String wanted = Text.lower(Escapes.remove(resolved.command().subject()));
        boolean local = list(wanted, reporter);
        boolean others = new ServerModelTables(resolved, environment, reporter, wanted).report();
        if (!local && !others) {
            reporter.markdown("No model's name, kind or family has those letters.");
        }
        return "Every engine's models";
    }

    /** Reports the local engine's files that have the word, and tells whether there were any. */
    private boolean list(String wanted, JobReporter reporter) {
        List<Models.Entry> found = models.list().stream()
                .filter(model -> Text.lower(String.join(
                                " ", model.name(), model.kind(), requireNonNullElse(model.family(), ""), "local"))
                        .contains(wanted))
                .toList();
        if (found.isEmpty()) {
            return false;
        }
        reporter.markdown("**The local engine**\n\n"
                + table(found.stream().limit(MOST_ROWS).toList()));
        if (found.size() > MOST_ROWS) {
            reporter.markdown("These are %s of %s. Add a part of a name, a kind or a family, as in `img:models lora`."
                    .formatted(MOST_ROWS, found.size()));
        }
        return true;
    }

    static String table(List<Models.Entry> entries) {
        return Markdown.table(
                List.of("name", "kind", "family", "size", "trigger words"),
                entries.stream()
                        .map(model -> List.of(
                                quote(model.name()),
                                model.kind(),
                                requireNonNullElse(model.family(), ""),
                                Text.bytes(model.bytes()),
                                model.problem() != null
                                        ? "⚠️ " + model.problem()
                                        : model.triggerWords().stream()
                                                .limit(MOST_TRIGGER_WORDS)
                                                .map(Text::quote)
                                                .collect(joining(", "))))
                        .toList());
    }
}
