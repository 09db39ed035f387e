package dev.easel.job.queue;

import dev.easel.data.store.Database;
import java.time.Clock;
import java.time.Duration;
import org.jdbi.v3.core.Handle;

/** Which nodes are alive, and which of them have declined a job. */
public final class Nodes {
    public static final String TABLE = "nodes";

    /** A node that is away for less than this is taken to be restarting, and jobs that only it can run wait for it. */
    private static final Duration LONGEST_ABSENCE = Duration.ofMinutes(2);

    private final Database database;
    private final String self;
    private final Clock clock;

    Nodes(Database database, String self, Clock clock) {
        this.database = database;
        this.self = self;
        this.clock = clock;
    }

    /** Jobs that were left for a node that has gone are open to all again. */
    void heartbeat(Handle transaction) {
        database.lock(transaction, "nodes");
        transaction.execute(
                "INSERT INTO nodes (id, seen) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen",
                self,
                clock.millis());
        long gone = database.isShared() ? clock.millis() - LONGEST_ABSENCE.toMillis() : Long.MAX_VALUE;
        if (transaction.execute("DELETE FROM nodes WHERE seen < ? AND id <> ?", gone, self) > 0) {
            transaction.execute("UPDATE jobs SET declined = '' WHERE " + Queue.UNFINISHED);
        }
    }

    /** False, with nothing changed, when every other node has declined the job already. */
    boolean decline(Handle transaction, String job) {
        return transaction.execute(
                        "UPDATE jobs SET declined = declined || ' ' || ? WHERE id = ? AND EXISTS (SELECT 1 FROM nodes n WHERE n.id <> ? AND jobs.declined NOT LIKE '%' || n.id || '%')",
                        self, job, self)
                > 0;
    }
}
