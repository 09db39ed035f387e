package dev.easel.job.service;

import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.command.Mode;
import jakarta.enterprise.inject.Instance;
import java.util.Optional;

/** Does what one mode asks for, at once or when its turn has come. Each is a bean. */
public interface CommandHandler {
    /** {@link Mode#DRAW} stands for all that draw, and {@link Mode#PROMPT} for refining too. */
    Mode mode();

    /**
     * Where the job waits; empty if it is answered at once, with no queue.
     *
     * @throws EaselException when the request cannot be run, so that it is refused before it waits
     */
    default Optional<Lane> admit(ResolvedRequest resolved) {
        return Optional.empty();
    }

    /** Gives the last status line. */
    String answer(ResolvedRequest resolved, JobReporter reporter);

    static CommandHandler of(Mode mode, Instance<CommandHandler> all) {
        Mode kind = mode.draws() ? Mode.DRAW : mode.isPlanned() ? Mode.PROMPT : mode;
        return all.stream()
                .filter(handler -> handler.mode() == kind)
                .findFirst()
                .orElseThrow();
    }
}
