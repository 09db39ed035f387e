package dev.easel.job.service;

import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.JobStore;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.List;

/** {@code img:cancel}: stops the user's unfinished jobs. */
@Singleton
record CancelCommand(JobStore jobs, JobNode node) implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.CANCEL;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        String owner = resolved.caller().require("jobs to cancel");
        List<String> unfinished = jobs.unfinished(owner);
        unfinished.forEach(job -> node.cancel(owner, job));
        int count = unfinished.size();
        reporter.markdown(
                count == 0
                        ? "You have no job to cancel."
                        : "Cancelled %s %s. Pictures that were done are kept, and so are those that a cloud is already drawing."
                                .formatted(count, count == 1 ? "job" : "jobs"));
        return "Done";
    }
}
