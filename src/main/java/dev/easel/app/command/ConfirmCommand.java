package dev.easel.app.command;

import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.retention.Limits;
import dev.easel.job.retention.RetentionPolicy;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.Collection;
import java.util.Map;

/** {@code img:confirm}: shows the settings that wait since they would delete many pictures, or lets one go ahead. */
@Singleton
record ConfirmCommand(Limits limits, RetentionPolicy policy) implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.CONFIRM;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        resolved.caller().requireAdmin("confirm a setting");
        if (!resolved.command().subject().isEmpty()) {
            throw EaselException.badInput(
                    "bad_value",
                    "Name the valve and its value, as in `img:confirm retention_days=30`. `img:confirm` alone shows what waits.");
        }
        Map<String, String> typed = resolved.command().options();
        if (typed.isEmpty()) {
            Collection<String> notices = limits.freshNotices().values();
            reporter.markdown(notices.isEmpty() ? "No setting waits." : Markdown.message(String.join(" ", notices)));
            return "Settings that wait for an admin";
        }
        policy.confirm(typed);
        reporter.markdown(
                "The setting is in force, and the pictures are being deleted. Those with a tag or a note stay.");
        return "Confirmed";
    }
}
