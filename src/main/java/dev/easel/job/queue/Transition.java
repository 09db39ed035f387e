package dev.easel.job.queue;

import org.jdbi.v3.core.Handle;

/**
 * Every way in which a job's state changes. Nothing else updates {@code jobs.status}.
 *
 * <p>{@code lease} counts up whenever the job changes hands, and only the holder of the latest number may write.
 */
enum Transition {
    /** A node takes the job. It is still running if its last run could not write that it had stopped. */
    START("'QUEUED', 'RUNNING'", "'RUNNING', lease = lease + 1"),
    /** The job gives way to another user, another node or a shutdown. */
    REQUEUE("'RUNNING'", "'QUEUED'"),
    /** The job's process has died. */
    RECOVER("'RUNNING'", "'QUEUED', lease = lease + 1, deaths = deaths + 1"),
    FINISH("'RUNNING'", "'DONE'"),
    FAIL("'RUNNING'", "'FAILED'"),
    CANCEL("'QUEUED', 'RUNNING'", "'CANCELLED'");

    private final String update;

    Transition(String from, String to) {
        update = "UPDATE jobs SET status = %s WHERE id = ? AND status IN (%s)".formatted(to, from);
    }

    /** False, with nothing changed, when the job is in a state that this transition does not start from. */
    boolean apply(Handle transaction, String job) {
        return transaction.execute(update, job) > 0;
    }
}
