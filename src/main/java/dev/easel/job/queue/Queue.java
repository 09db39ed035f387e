package dev.easel.job.queue;

import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** The order of the waiting jobs: in each lane users take turns, and the one who has waited longest goes first. */
final class Queue {
    /** A condition on the table {@code jobs}. */
    static final String UNFINISHED = "status IN ('QUEUED', 'RUNNING')";

    private final Jdbi jdbi;
    private final Clock clock;
    /** A condition on the job {@code j}. A node's id is hexadecimal, so it can stand in SQL. */
    private final String openToThisNode;

    Queue(Jdbi jdbi, String node, Clock clock) {
        this.jdbi = jdbi;
        this.clock = clock;
        openToThisNode = "j.declined NOT LIKE '%" + node + "%'";
    }

    /** An owner who has jobs in the lane already keeps their place. */
    void add(Handle transaction, String job, String owner, Lane lane) {
        if (!exists(transaction, UNFINISHED + " AND owner = ? AND lane = ?", owner, lane.name())) {
            sendToBack(transaction, owner, lane);
        }
        transaction.execute("UPDATE jobs SET lane = ? WHERE id = ?", lane.name(), job);
    }

    void sendToBack(Handle handle, String owner, Lane lane) {
        handle.execute(
                "INSERT INTO turns (lane, owner, since) VALUES (?, ?, ?) ON CONFLICT (lane, owner) DO UPDATE SET since = excluded.since",
                lane.name(),
                owner,
                clock.millis());
    }

    /** A user's second job comes after everyone's first, and a user who is being served goes last. */
    Map<String, Integer> places() {
        record Waiting(String id, String lane) {}
        List<Waiting> waiting = jdbi.withHandle(handle -> handle.select("""
                        SELECT j.id, j.lane, row_number() OVER (PARTITION BY j.lane, j.owner ORDER BY j.id) AS round
                        FROM jobs j JOIN turns u ON u.lane = j.lane AND u.owner = j.owner
                        WHERE j.status = 'QUEUED'
                        ORDER BY round,
                            EXISTS (SELECT 1 FROM jobs r WHERE r.status = 'RUNNING' AND r.owner = j.owner AND r.lane = j.lane),
                            u.since, j.id""")
                .map((row, context) -> new Waiting(row.getString(1), row.getString(2)))
                .list());
        Map<String, Integer> lengths = new HashMap<>();
        Map<String, Integer> places = new HashMap<>();
        waiting.forEach(job -> places.put(job.id, lengths.merge(job.lane, 1, Integer::sum)));
        return places;
    }

    /** db-scheduler's query for due tasks, with its two parameters. A user's running jobs count as their first. */
    String dueTasksQuery(Lane lane, int limit) {
        return """
                SELECT * FROM (
                    SELECT t.*, u.since, row_number() OVER (PARTITION BY j.owner ORDER BY t.picked DESC, j.id) AS round
                    FROM jobs j
                    JOIN turns u ON u.lane = j.lane AND u.owner = j.owner
                    JOIN scheduled_tasks t ON t.task_name = j.lane AND t.task_instance = j.id
                    WHERE j.lane = '%s' AND j.%s AND (t.picked OR %s)) tasks
                WHERE picked = ? AND execution_time <= ? AND round <= %s
                ORDER BY round, since, task_instance LIMIT %s""".formatted(lane, UNFINISHED, openToThisNode, lane.jobsPerUser(), limit);
    }

    boolean othersWait(String owner, Lane lane) {
        return jdbi.withHandle(handle -> exists(
                handle, "status = 'QUEUED' AND lane = ? AND owner <> ? AND " + openToThisNode, lane.name(), owner));
    }

    boolean hasUnfinished(Lane lane) {
        return jdbi.withHandle(handle -> exists(handle, UNFINISHED + " AND lane = ?", lane.name()));
    }

    private static boolean exists(Handle handle, String condition, Object... values) {
        return handle.select("SELECT 1 FROM jobs j WHERE " + condition + " LIMIT 1", values)
                .mapTo(int.class)
                .findOne()
                .isPresent();
    }
}
