package dev.easel.job.queue;

import dev.easel.data.store.Database;
import jakarta.inject.Singleton;
import java.util.List;

/** Deletes the progress events of jobs that have ended, which are most of all events. */
@Singleton
public final class ProgressPruner {
    private static final int JOBS_PER_PASS = 2000;

    private final Database database;
    private List<String> ended = List.of();

    public ProgressPruner(Database database) {
        this.database = database;
    }

    /** Takes the jobs that had ended by the last call, so that a chat on another node has had time to hear them. */
    public synchronized void prune() {
        for (String job : ended) {
            database.jdbi().useTransaction(handle -> {
                handle.execute("DELETE FROM job_events WHERE job = ? AND event LIKE ?", job, "{\"type\":\"STATUS\"%");
                handle.execute("UPDATE jobs SET has_progress = 0 WHERE id = ?", job);
            });
        }
        ended = database.texts(
                "SELECT id FROM jobs WHERE has_progress = 1 AND NOT " + Queue.UNFINISHED + " ORDER BY id DESC LIMIT ?",
                JOBS_PER_PASS);
    }
}
