package dev.easel.job;

import dev.easel.store.Database;
import dev.easel.store.Page;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import jakarta.inject.Singleton;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import org.jdbi.v3.core.Jdbi;

/** Jobs and their events in the database. */
@Singleton
public final class JobStore {
    private static final String UNFINISHED = "status IN ('QUEUED', 'RUNNING')";

    private final Jdbi jdbi;

    public JobStore(Database database) {
        jdbi = database.jdbi();
    }

    /** False, with nothing stored, when the owner has {@code cap} unfinished jobs already. */
    boolean add(Job job, int cap) {
        return jdbi.inTransaction(handle -> {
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
                    job.command(),
                    job.status().name(),
                    job.created().toEpochMilli());
            return true;
        });
    }

    void markRunning(String id) {
        jdbi.useHandle(
                handle -> handle.execute("UPDATE jobs SET status = 'RUNNING' WHERE id = ? AND status = 'QUEUED'", id));
    }

    /** A last event ends the job in the same transaction. */
    void append(String id, JobEvent event) {
        jdbi.useTransaction(handle -> {
            handle.execute(
                    "INSERT INTO job_events (job, place, event) SELECT ?, coalesce(max(place) + 1, 0), ? FROM job_events WHERE job = ?",
                    id,
                    Json.write(event),
                    id);
            if (event.type().isLast()) {
                handle.execute(
                        "UPDATE jobs SET status = ? WHERE id = ?", event.type().name(), id);
            }
        });
    }

    public List<JobEvent> events(String id, int from) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT event FROM job_events WHERE job = ? AND place >= ? ORDER BY place", id, from)
                .map((row, context) -> Json.read(row.getString(1), JobEvent.class))
                .list());
    }

    /** @throws EaselException the same for another user's job as for none */
    public Job get(String owner, String id) {
        return jdbi.withHandle(handle -> handle.select("SELECT * FROM jobs WHERE owner = ? AND id = ?", owner, id)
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

    List<String> unfinished() {
        return jdbi.withHandle(handle -> handle.select("SELECT id FROM jobs WHERE " + UNFINISHED)
                .mapTo(String.class)
                .list());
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
