package dev.easel.app.command;

import dev.easel.backend.library.Models;
import dev.easel.base.EaselException;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;

/** {@code img:pull}: downloads a model. */
@Singleton
record PullCommand(Models models) implements CommandHandler {
    @Override
    public Mode mode() {
        return Mode.PULL;
    }

    @Override
    public Optional<Lane> admit(ResolvedRequest resolved) {
        sourceOf(resolved);
        return Optional.of(Lane.TEXT);
    }

    /** @throws EaselException unless an admin names something to pull */
    private static String sourceOf(ResolvedRequest resolved) {
        resolved.caller().requireAdmin("download models");
        if (resolved.command().subject().isEmpty()) {
            throw EaselException.badInput(
                    "no_subject",
                    "Say what to download: a name in the catalogue, or a model's address at Hugging Face or CivitAI.");
        }
        return Escapes.remove(resolved.command().subject());
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Models.Pulled pulled = models.pull(sourceOf(resolved), reporter);
        reporter.markdown(ModelsCommand.table(List.of(pulled.entry())));
        return pulled.downloaded() ? "Downloaded" : "It was there already";
    }
}
