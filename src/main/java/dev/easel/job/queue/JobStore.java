package dev.easel.job.queue;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.gallery.Retention;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.data.store.Rows;
import dev.easel.job.Job;
import dev.easel.job.JobEvent;
import jakarta.inject.Singleton;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** Jobs and their events in the database. */
@Singleton
public final class JobStore implements Retention.Unfinished {
    private static final String UNFINISHED = Queue.UNFINISHED;

    private final Database database;
    private final Jdbi jdbi;
    private final Map<String, Unsaved> unsaved = Caffeine.newBuilder()
            .maximumSize(1000)
            .expireAfterAccess(Duration.ofHours(1))
            .<String, Unsaved>build()
            .asMap();

    private record Unsaved(Job job, List<JobEvent> events) {}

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

    /** For an event that is not written by the job's own run. */
    public void appendIfUnfinished(String id, JobEvent event) {
        jdbi.useTransaction(handle -> {
            // The update locks the row.
            if (handle.execute("UPDATE jobs SET lease = lease WHERE id = ? AND " + UNFINISHED, id) > 0) {
                append(handle, id, event);
            }
        });
    }

    /** For a job that has ended while the disk is too full to say so. This node then tells of it as if it were stored. */
    public void keepInMemory(Job job, List<JobEvent> events) {
        Job.Status status =
                Job.Status.valueOf(events.get(events.size() - 1).type().name());
        unsaved.put(
                job.id(), new Unsaved(new Job(job.id(), job.owner(), job.command(), status, job.created()), events));
    }

    public void dropFromMemory(String id) {
        unsaved.remove(id);
    }

    public List<JobEvent> events(String id) {
        Unsaved kept = unsaved.get(id);
        return kept != null ? kept.events : events(id, 0);
    }

    public List<JobEvent> events(String id, int from) {
        return List.copyOf(eventsByPlace(id, from).values());
    }

    /** Places have gaps where events were deleted. */
    public SortedMap<Integer, JobEvent> eventsByPlace(String id, int from) {
        return jdbi.withHandle(handle -> events(handle, id, from));
    }

    public static SortedMap<Integer, JobEvent> events(Handle handle, String id, int from) {
        SortedMap<Integer, JobEvent> events = new TreeMap<>();
        handle.select("SELECT place, event FROM job_events WHERE job = ? AND place >= ?", id, from)
                .map((row, context) -> Map.entry(row.getInt(1), Json.read(row.getString(2), JobEvent.class)))
                .forEach(event -> events.put(event.getKey(), event.getValue()));
        return events;
    }

    /** @throws EaselException the same for another user's job as for none */
    public Job get(String owner, String id) {
        return jdbi.withHandle(handle -> handle.select(
                                "SELECT * FROM jobs WHERE owner = ? AND id = ?", owner, Ids.isWellFormed(id) ? id : "")
                        .map((row, context) -> jobOf(row))
                        .findOne())
                .or(() -> Optional.ofNullable(unsaved.get(id))
                        .map(Unsaved::job)
                        .filter(job -> job.owner().equals(owner)))
                .orElseThrow(() -> EaselException.notFound("There is no such job."));
    }

    /** Newest first. */
    public Page<Job> list(String owner, String before, int limit) {
        return Page.of(
                database.list(
                        "SELECT * FROM jobs WHERE owner = ? AND id < ? ORDER BY id DESC LIMIT ?",
                        (row, context) -> jobOf(row),
                        owner,
                        before,
                        limit + 1),
                limit,
                Job::id);
    }

    /** Newest first, so that cancelling them in order starts none. */
    @Override
    public List<String> unfinished(String owner) {
        // With ORDER BY, SQLite would read all of the owner's jobs.
        return database.texts("SELECT id FROM jobs WHERE owner = ? AND " + UNFINISHED, owner).stream()
                .sorted(Comparator.reverseOrder())
                .toList();
    }

    /** The owner's newest job that has shown a picture. */
    public Optional<String> newestShowing(String owner) {
        return database.text(
                "SELECT id FROM jobs WHERE owner = ? AND EXISTS (SELECT 1 FROM job_events WHERE job = jobs.id AND event LIKE ?) ORDER BY id DESC LIMIT 1",
                owner,
                "{\"type\":\"PICTURE\"%");
    }

    /** Those of the jobs that have told anything yet. */
    public List<String> withEvents(Collection<String> ids) {
        return jdbi.withHandle(handle -> handle.createQuery("SELECT DISTINCT job FROM job_events WHERE job IN (<ids>)")
                .bindList("ids", List.copyOf(ids))
                .mapTo(String.class)
                .list());
    }

    /** Deletes a few of the jobs that were sent before that time and have ended. False when there were none. */
    public boolean deleteSomeBefore(Instant time) {
        return database.erase(
                "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE id < ? AND NOT %s LIMIT 100)"
                        .formatted(UNFINISHED),
                Ids.firstAt(time));
    }

    /** Ends every unfinished job so, while no node runs. Gives how many there were. */
    public static int endAll(Handle transaction, JobEvent last) {
        List<String> open = unfinished(transaction);
        open.forEach(job -> append(transaction, job, last));
        transaction.execute("DELETE FROM scheduled_tasks");
        return open.size();
    }

    public static List<String> unfinished(Handle handle) {
        return Rows.texts(handle, "SELECT id FROM jobs WHERE " + UNFINISHED);
    }

    /** Whether a row of another database belongs to none of the jobs that this one has now, and may have gone on with. */
    public static Predicate<Map<String, Object>> isOfNoKnownJob(Handle handle) {
        Set<Object> known = new HashSet<>(Rows.texts(handle, "SELECT id FROM jobs"));
        return row -> !known.contains(row.getOrDefault("job", row.get("task_instance")));
    }

    /** @throws EaselException while one is unfinished, since it would store its pictures for the old owner */
    public void move(Handle transaction, String from, String to) {
        database.lock(transaction, "jobs of " + from);
        if (!unfinished(from).isEmpty()) {
            throw EaselException.badInput("busy", "One of your jobs is unfinished. Try again when it has ended.");
        }
        transaction.execute("UPDATE jobs SET owner = ? WHERE owner = ?", to, from);
    }

    private static Transition endingOf(JobEvent last) {
        return switch (last.type()) {
            case DONE -> Transition.FINISH;
            case CANCELLED -> Transition.CANCEL;
            default -> Transition.FAIL;
        };
    }

    private Job jobOf(ResultSet row) throws SQLException {
        Unsaved kept = unsaved.get(row.getString("id"));
        return kept != null
                ? kept.job
                : new Job(
                        row.getString("id"),
                        row.getString("owner"),
                        row.getString("command"),
                        Job.Status.valueOf(row.getString("status")),
                        Instant.ofEpochMilli(row.getLong("created")));
    }
}
