package dev.easel.job.queue;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.SchedulerName;
import com.github.kagkarlsson.scheduler.task.CompletionHandler;
import com.github.kagkarlsson.scheduler.task.Task;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import dev.easel.base.Cancellation;
import dev.easel.data.store.Database;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;

/**
 * This node's threads, on db-scheduler, with one scheduler for each lane. It writes to db-scheduler's table itself
 * wherever a task must change in one transaction with its job.
 */
public final class Workers {
    private static final Duration BEFORE_A_RETRY = Duration.ofSeconds(10);
    private static final Duration FOR_THREADS_TO_END = Duration.ofSeconds(5);
    private static final int MISSED_HEARTBEATS = 5;

    private final Database database;
    private final String node;
    private final Queue queue;
    private final BiConsumer<Handle, String> onDeath;
    private final Map<Lane, Scheduler> schedulers = new ConcurrentHashMap<>();
    private final Map<Lane, ThreadPoolExecutor> pools = new EnumMap<>(Lane.class);
    private volatile boolean paused;

    /** @param onDeath gets the job whose process has died, in the transaction that frees its task */
    Workers(Database database, String node, Queue queue, BiConsumer<Handle, String> onDeath) {
        this.database = database;
        this.node = node;
        this.queue = queue;
        this.onDeath = onDeath;
        for (Lane lane : Lane.values()) {
            ThreadPoolExecutor pool = new ThreadPoolExecutor(
                    lane.jobsPerNode(), lane.jobsPerNode(), 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>());
            pool.allowCoreThreadTimeOut(true);
            pools.put(lane, pool);
        }
    }

    /** @param run runs a job, and gives whether it has ended */
    void start(BiPredicate<String, Lane> run) {
        freeOwnTasks();
        // Every scheduler looks for dead tasks of all lanes, and deletes those whose names it does not know.
        List<Task<?>> tasks =
                Stream.of(Lane.values()).<Task<?>>map(lane -> task(lane, run)).toList();
        pools.forEach((lane, pool) -> schedulers.put(
                lane,
                Scheduler.create(database.source(), tasks)
                        .schedulerName(new SchedulerName.Fixed(node))
                        .jdbcCustomization(new SchedulerDialect(limit -> queue.dueTasksQuery(lane, limit)))
                        .threads(lane.jobsPerNode())
                        .executorService(pool)
                        .pollUsingFetchAndLockOnExecute(0.5, 1)
                        // A lone node is told of each new job, and takes its own back when it starts.
                        .pollingInterval(Duration.ofMillis(database.isShared() ? 200 : 2000))
                        .heartbeatInterval(Duration.ofSeconds(database.isShared() ? 2 : 60))
                        .missedHeartbeatsLimit(MISSED_HEARTBEATS)
                        .shutdownMaxWait(FOR_THREADS_TO_END)
                        .build()));
        schedulers.values().forEach(Scheduler::start);
    }

    void addTask(Handle transaction, String job, Lane lane) {
        transaction.execute(
                "INSERT INTO scheduled_tasks (task_name, task_instance, execution_time, picked, version) VALUES (?, ?, 0, FALSE, 1)",
                lane.name(),
                job);
    }

    void dropTasksOfEndedJobs(Handle handle) {
        handle.execute(
                "DELETE FROM scheduled_tasks WHERE picked = FALSE AND task_instance NOT IN (SELECT id FROM jobs WHERE "
                        + Queue.UNFINISHED + ")");
    }

    void wake(Lane lane) {
        Optional.ofNullable(schedulers.get(lane)).ifPresent(Scheduler::triggerCheckForDueExecutions);
    }

    /** Changes how many jobs the lane runs at a time. A thread too many ends when its job does. */
    synchronized void resize(Lane lane, int change) {
        ThreadPoolExecutor pool = Objects.requireNonNull(pools.get(lane));
        int threads = pool.getCorePoolSize() + change;
        // The core size may never be above the maximum.
        pool.setMaximumPoolSize(Math.max(threads, pool.getCorePoolSize()));
        pool.setCorePoolSize(threads);
        pool.setMaximumPoolSize(threads);
        wake(lane);
    }

    /** Starts no further job. */
    void pause() {
        paused = true;
        schedulers.values().forEach(Scheduler::pause);
    }

    void stop() {
        schedulers.values().forEach(Scheduler::stop);
    }

    /** Tries again while the database fails. Giving up would leave the job stuck until its heartbeats are missed. */
    <T> T untilWritten(Supplier<T> write) {
        while (true) {
            try {
                return write.get();
            } catch (RuntimeException e) {
                if (paused || !Database.isFailure(e)) {
                    throw e;
                }
                new Cancellation().sleep(Duration.ofMillis(500));
            }
        }
    }

    void untilWritten(Runnable write) {
        untilWritten(() -> {
            write.run();
            return true;
        });
    }

    private Task<Void> task(Lane lane, BiPredicate<String, Lane> run) {
        return Tasks.custom(lane.name(), Void.class)
                .onDeadExecution((dead, operations) -> free(dead.getExecution().getId(), dead.getExecution().version))
                .onFailure((failed, operations) ->
                        operations.reschedule(failed, failed.getTimeDone().plus(BEFORE_A_RETRY)))
                .execute((task, context) -> completion(lane, !paused && run.test(task.getId(), lane)));
    }

    private CompletionHandler<Void> completion(Lane lane, boolean ended) {
        return (done, operations) -> {
            untilWritten(ended ? operations::remove : (Runnable) () -> operations.reschedule(done, Instant.EPOCH));
            wake(lane);
        };
    }

    /** Takes back the tasks that this node held when it last died, without waiting for their heartbeats to be missed. */
    private void freeOwnTasks() {
        database.list(
                        "SELECT task_instance, version FROM scheduled_tasks WHERE picked = TRUE AND (picked_by = ? OR ?)",
                        (row, context) -> Map.entry(row.getString(1), row.getLong(2)),
                        node,
                        !database.isShared())
                .forEach(task -> free(task.getKey(), task.getValue()));
    }

    /** The version lets only the first of the nodes that notice a death act on it. */
    private void free(String job, long version) {
        database.jdbi().useTransaction(handle -> {
            if (handle.execute(
                            "UPDATE scheduled_tasks SET picked = FALSE, picked_by = NULL, version = version + 1 WHERE task_instance = ? AND version = ?",
                            job,
                            version)
                    > 0) {
                onDeath.accept(handle, job);
            }
        });
    }
}
