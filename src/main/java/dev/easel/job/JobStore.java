package dev.easel.job;

import dev.easel.queue.Queue;
import dev.easel.queue.Transition;
import dev.easel.store.Database;
import dev.easel.store.Ids;
import dev.easel.store.Page;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import jakarta.inject.Singleton;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** Jobs and their events in the database. */
@Singleton
public final class JobStore {
    private static final String UNFINISHED = Queue.UNFINISHED;

    private final Database database;

    private final Jdbi jdbi;

    public JobStore(Database database) {
        this.database = database;
        jdbi = database.jdbi();
    }

    /** False, with nothing stored, when the owner has {@code cap} unfinished jobs already. */
    public boolean add(Job job, int cap, Consumer<Handle> alongside) {
        return jdbi.inTransaction(handle -> {
            database.lock(handle, "jobs of " + job.owner());
            if (handle.select("SELECT count(*) FROM jobs WHERE owner = ? AND " + UNFINISHED, job.owner())
                            .mapTo(int.class)
                            .one()
                    >= cap) {
                return false;
            }
            handle.execute(
                    "INSERT INTO jobs (id, owner, command, status, created) VALUES (?, ?, ?, ?, ?)",
                    job.id(),
                    job.owner(),
                    // PostgreSQL cannot store this character.
                    job.command().replace("\0", ""),
                    job.status().name(),
                    job.created().toEpochMilli());
            alongside.accept(handle);
            return true;
        });
    }

    /** A last event ends the job in the same transaction. */
    public static void append(Handle handle, String id, JobEvent event) {
        handle.execute(
                "INSERT INTO job_events (job, place, event) SELECT ?, coalesce(max(place) + 1, 0), ? FROM job_events WHERE job = ?",
                id,
                Json.write(event),
                id);
        if (event.type().isLast()) {
            endingOf(event).apply(handle, id);
            handle.execute("DELETE FROM job_steps WHERE job = ?", id);
        }
    }

    public List<JobEvent> events(String id, int from) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT event FROM job_events WHERE job = ? AND place >= ? ORDER BY place", id, from)
                .map((row, context) -> Json.read(row.getString(1), JobEvent.class))
                .list());
    }

    /** @throws EaselException the same for another user's job as for none */
    public Job get(String owner, String id) {
        return jdbi.withHandle(handle -> handle.select(
                                "SELECT * FROM jobs WHERE owner = ? AND id = ?", owner, Ids.isWellFormed(id) ? id : "")
                        .map((row, context) -> jobOf(row))
                        .findOne())
                .orElseThrow(() -> EaselException.notFound("There is no such job."));
    }

    /** Newest first. */
    public Page<Job> list(String owner, String before, int limit) {
        return Page.of(
                jdbi.withHandle(handle -> handle.select(
                                "SELECT * FROM jobs WHERE owner = ? AND id < ? ORDER BY id DESC LIMIT ?",
                                owner,
                                before,
                                limit + 1)
                        .map((row, context) -> jobOf(row))
                        .list()),
                limit,
                Job::id);
    }

    /** Newest first, so that cancelling them in order starts none. */
    public List<String> unfinished(String owner) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT id FROM jobs WHERE owner = ? AND " + UNFINISHED + " ORDER BY id DESC", owner)
                .mapTo(String.class)
                .list());
    }

    /** Those of the jobs that have told anything yet. */
    public List<String> withEvents(Collection<String> ids) {
        return jdbi.withHandle(handle -> handle.createQuery("SELECT DISTINCT job FROM job_events WHERE job IN (<ids>)")
                .bindList("ids", List.copyOf(ids))
                .mapTo(String.class)
                .list());
    }

    public void deleteBefore(Instant time) {
        jdbi.useHandle(
                handle -> handle.execute("DELETE FROM jobs WHERE id < ? AND NOT " + UNFINISHED, Ids.firstAt(time)));
    }

    private static Transition endingOf(JobEvent last) {
        return switch (last.type()) {
            case DONE -> Transition.FINISH;
            case CANCELLED -> Transition.CANCEL;
            default -> Transition.FAIL;
        };
    }

    private static Job jobOf(ResultSet row) throws SQLException {
        return new Job(
                row.getString("id"),
                row.getString("owner"),
                row.getString("command"),
                Job.Status.valueOf(row.getString("status")),
                Instant.ofEpochMilli(row.getLong("created")));
    }
}
