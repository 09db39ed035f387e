package dev.easel.queue;

import dev.easel.home.Environment;
import dev.easel.store.Database;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/**
 * The order of the jobs, and who holds each. It writes to db-scheduler's table itself wherever a task must change in
 * one transaction with its job.
 */
@Singleton
public final class Queue {
    public static final String UNFINISHED = "status IN ('QUEUED', 'RUNNING')";
    /** A node that is away for less than this is taken to be restarting, and jobs that only it can run wait for it. */
    private static final Duration LONGEST_ABSENCE = Duration.ofMinutes(2);

    /** Users go in the order in which they came to wait, and one who is being served goes last. */
    private static final String BEING_SERVED =
            "EXISTS (SELECT 1 FROM jobs r WHERE r.status = 'RUNNING' AND r.owner = j.owner AND r.lane = j.lane)";

    private static final String WITH_TURNS = "jobs j JOIN turns u ON u.lane = j.lane AND u.owner = j.owner";

    private final Database database;
    private final Jdbi jdbi;
    private final Clock clock;
    private final String node;

    public Queue(Database database, Environment environment, Clock clock) {
        this.database = database;
        jdbi = database.jdbi();
        this.clock = clock;
        node = environment.nodeId();
    }

    public static String waitingAt(int place) {
        return "Waiting: place " + place + " in the queue";
    }

    /** In the transaction that adds the job's row. */
    public void add(Handle transaction, String job, String owner, Lane lane) {
        boolean alone = transaction
                        .select(
                                "SELECT count(*) FROM jobs WHERE " + UNFINISHED + " AND owner = ? AND lane = ?",
                                owner,
                                lane.name())
                        .mapTo(int.class)
                        .one()
                == 0;
        if (alone) {
            goToTheBack(transaction, owner, lane);
        }
        transaction.execute("UPDATE jobs SET lane = ? WHERE id = ?", lane.name(), job);
        transaction.execute(
                "INSERT INTO scheduled_tasks (task_name, task_instance, execution_time, picked, version) VALUES (?, ?, 0, FALSE, 1)",
                lane.name(),
                job);
    }

    /** The place, from 1, of each waiting job. A user's second job comes after everyone's first. */
    public Map<String, Integer> places() {
        record Waiting(String id, String lane) {}
        List<Waiting> waiting = jdbi.withHandle(handle -> handle.select(
                        "SELECT j.id, j.lane, row_number() OVER (PARTITION BY j.lane, j.owner ORDER BY j.id) AS round FROM %s WHERE j.status = 'QUEUED' ORDER BY round, %s, u.since, j.id"
                                .formatted(WITH_TURNS, BEING_SERVED))
                .map((row, context) -> new Waiting(row.getString(1), row.getString(2)))
                .list());
        Map<String, Integer> lengths = new HashMap<>();
        Map<String, Integer> places = new HashMap<>();
        waiting.forEach(job -> places.put(job.id, lengths.merge(job.lane, 1, Integer::sum)));
        return places;
    }

    /** Says that this node lives, and drops cancelled jobs' tasks. Jobs that were left for a node that has gone are open to all again. */
    public void beat() {
        jdbi.useTransaction(handle -> {
            database.lock(handle, "nodes");
            handle.execute(
                    "INSERT INTO nodes (id, seen) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen",
                    node,
                    clock.millis());
            handle.execute(
                    "DELETE FROM scheduled_tasks WHERE picked = FALSE AND task_instance NOT IN (SELECT id FROM jobs WHERE "
                            + UNFINISHED + ")");
            long gone = database.isShared() ? clock.millis() - LONGEST_ABSENCE.toMillis() : Long.MAX_VALUE;
            if (handle.execute("DELETE FROM nodes WHERE seen < ? AND id <> ?", gone, node) > 0) {
                handle.execute("UPDATE jobs SET declined = '' WHERE " + UNFINISHED);
            }
        });
    }

    /** What db-scheduler asks for due tasks. Its two parameters are the scheduler's own. */
    String nextDue(Lane lane, int limit) {
        return "SELECT t.* FROM %s JOIN scheduled_tasks t ON t.task_name = j.lane AND t.task_instance = j.id WHERE t.picked = ? AND t.execution_time <= ? AND t.task_name = '%s' AND j.%s AND %s ORDER BY %s, u.since, j.id LIMIT %s"
                .formatted(WITH_TURNS, lane, UNFINISHED, openToThisNode(), BEING_SERVED, limit);
    }

    /** Empty when the job has ended. */
    Optional<Lease> begin(String job, Lane lane) {
        return jdbi.inTransaction(handle -> {
            if (handle.execute(
                            "UPDATE jobs SET status = 'RUNNING', lease = lease + 1 WHERE id = ? AND " + UNFINISHED, job)
                    == 0) {
                return Optional.empty();
            }
            Lease.Terms terms = handle.select("SELECT * FROM jobs WHERE id = ?", job)
                    .map((row, context) -> new Lease.Terms(
                            job,
                            row.getString("owner"),
                            lane,
                            row.getInt("lease"),
                            row.getInt("deaths"),
                            Instant.ofEpochMilli(row.getLong("created"))))
                    .one();
            return Optional.of(new Lease(this, jdbi, terms));
        });
    }

    /** Takes back the jobs that this node held when it last died, without waiting for their heartbeats to be missed. */
    void reviveOwn() {

        jdbi.withHandle(handle -> handle.select(
                                "SELECT task_instance, version FROM scheduled_tasks WHERE picked = TRUE AND (picked_by = ? OR ?)",
                                node,
                                !database.isShared())
                        .map((row, context) -> Map.entry(row.getString(1), row.getLong(2)))
                        .list())
                .forEach(task -> revive(task.getKey(), task.getValue()));
    }

    /** The version lets only the first of the nodes that notice a death act on it. */
    void revive(String job, long version) {
        jdbi.useTransaction(handle -> {
            if (handle.execute(
                            "UPDATE scheduled_tasks SET picked = FALSE, picked_by = NULL, version = version + 1 WHERE task_instance = ? AND version = ?",
                            job,
                            version)
                    > 0) {
                handle.execute(
                        "UPDATE jobs SET status = 'QUEUED', lease = lease + 1, deaths = deaths + 1 WHERE id = ? AND status = 'RUNNING'",
                        job);
            }
        });
    }

    void goToTheBack(Handle handle, String owner, Lane lane) {
        handle.execute(
                "INSERT INTO turns (lane, owner, since) VALUES (?, ?, ?) ON CONFLICT (lane, owner) DO UPDATE SET since = excluded.since",
                lane.name(),
                owner,
                clock.millis());
    }

    boolean othersWait(String owner, Lane lane) {
        return jdbi.withHandle(handle -> handle.select(
                                "SELECT count(*) FROM jobs j WHERE status = 'QUEUED' AND lane = ? AND owner <> ? AND "
                                        + openToThisNode(),
                                lane.name(),
                                owner)
                        .mapTo(int.class)
                        .one())
                > 0;
    }

    /** False, with nothing changed, when every other node has declined the job already. */
    boolean decline(Handle transaction, String job) {
        return transaction.execute(
                        "UPDATE jobs SET declined = declined || ' ' || ? WHERE id = ? AND EXISTS (SELECT 1 FROM nodes n WHERE n.id <> ? AND jobs.declined NOT LIKE '%' || n.id || '%')",
                        node, job, node)
                > 0;
    }

    String node() {
        return node;
    }

    /** A node's id is hexadecimal, so it can stand in SQL. */
    private String openToThisNode() {
        return "j.declined NOT LIKE '%" + node + "%'";
    }
}
