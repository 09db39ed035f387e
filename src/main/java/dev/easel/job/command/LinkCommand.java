package dev.easel.job.command;

import dev.easel.command.Mode;
import dev.easel.identity.Passes;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import jakarta.inject.Singleton;

/** {@code img:link}: a link that signs the user in to the page. */
@Singleton
final class LinkCommand implements CommandHandler {
    private final Passes passes;

    LinkCommand(Passes passes) {
        this.passes = passes;
    }

    @Override
    public Mode mode() {
        return Mode.LINK;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        reporter.link(passes.newLink(resolved.caller()));
        return "The link works once, within %s minutes. Whoever opens it is signed in as you."
                .formatted(Passes.LINK_LIFETIME.toMinutes());
    }
}
