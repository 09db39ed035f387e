package dev.easel.app.command;

import dev.easel.backend.ledger.Dollars;
import dev.easel.backend.ledger.Statements;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.List;

/** {@code img:usage}: who spent what in a month, and what the budgets have left. */
@Singleton
record UsageCommand(Statements statements) implements CommandHandler {
    /** A reply is stored, and sent again with every later message of its chat. */
    private static final int MOST_LINES = 200;

    @Override
    public Mode mode() {
        return Mode.USAGE;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        String typed = Text.lower(resolved.command().subject());
        String month = typed.replaceFirst("\\bcsv\\b", "").strip();
        Statements.Statement statement = statements.of(resolved.caller(), month);
        if (month.equals(typed.strip())) {
            reporter.markdown(spenders(statement) + budgets(statement));
        } else {
            List<String> lines =
                    statements.csv(resolved.caller(), month).lines().toList();
            if (lines.size() > MOST_LINES + 1) {
                reporter.warn("These are the first %s of %s calls. Easel's page has them all, under Usage."
                        .formatted(MOST_LINES, lines.size() - 1));
            }
            reporter.markdown(Markdown.block(
                    "csv", String.join("\n", lines.subList(0, Math.min(lines.size(), MOST_LINES + 1)))));
        }
        return "Usage in " + statement.month();
    }

    private static String spenders(Statements.Statement statement) {
        if (statement.spenders().isEmpty()) {
            return "No paid calls in %s.\n".formatted(statement.month());
        }
        return Markdown.table(
                List.of(statement.month().toString(), "pictures", "LLM calls", "on the admin's keys", "on own keys"),
                statement.spenders().stream()
                        .map(spender -> List.of(
                                spender.name(),
                                String.valueOf(spender.pictures()),
                                String.valueOf(spender.llmCalls()),
                                Dollars.text(spender.onAdminKeys()),
                                Dollars.text(spender.onOwnKeys())))
                        .toList());
    }

    private static String budgets(Statements.Statement statement) {
        if (statement.budgets().isEmpty()) {
            return "";
        }
        return "\n"
                + Markdown.table(
                        List.of("budget of", "spent", "limit"),
                        statement.budgets().stream()
                                .map(budget -> List.of(
                                        budget.owner(), Dollars.text(budget.spent()), Dollars.text(budget.limit())))
                                .toList());
    }
}
