package dev.easel.queue;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.SchedulerName;
import com.github.kagkarlsson.scheduler.task.CompletionHandler;
import com.github.kagkarlsson.scheduler.task.Task;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import dev.easel.store.Database;
import dev.easel.support.Cancellation;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Runs this node's share of the queue on db-scheduler, with one scheduler for each lane. */
@Singleton
public final class Workers {
    private static final Duration FOR_A_STEP_TO_END = Duration.ofSeconds(5);
    private static final Duration FOR_A_PAID_CALL_TO_END = Duration.ofSeconds(40);
    private static final Duration BEFORE_A_RETRY = Duration.ofSeconds(10);
    private static final int MISSED_HEARTBEATS = 5;

    private final Queue queue;
    private final Database database;
    private final Map<Lane, Scheduler> schedulers = new ConcurrentHashMap<>();
    private final Set<Lease> held = ConcurrentHashMap.newKeySet();
    private volatile boolean stopping;

    public Workers(Queue queue, Database database) {
        this.queue = queue;
        this.database = database;
    }

    /** @param work ends the job, unless the lease is leaving */
    public void start(Consumer<Lease> work) {
        queue.beat();
        queue.reviveOwn();
        for (Lane lane : Lane.values()) {
            // Every scheduler looks for dead tasks of all lanes, and deletes those whose names it does not know.
            List<Task<?>> tasks = Stream.of(Lane.values())
                    .<Task<?>>map(each -> task(each, work))
                    .toList();
            schedulers.put(
                    lane,
                    Scheduler.create(database.source(), tasks)
                            .schedulerName(new SchedulerName.Fixed(queue.node()))
                            .jdbcCustomization(new Dialect(limit -> queue.nextDue(lane, limit)))
                            .threads(lane.width())
                            .pollUsingFetchAndLockOnExecute(0.5, 1)
                            // A lone node is told of each new job, and takes its own back when it starts.
                            .pollingInterval(Duration.ofMillis(database.isShared() ? 200 : 2000))
                            .heartbeatInterval(Duration.ofSeconds(database.isShared() ? 2 : 60))
                            .missedHeartbeatsLimit(MISSED_HEARTBEATS)
                            .shutdownMaxWait(FOR_A_STEP_TO_END)
                            .build());
        }
        schedulers.values().forEach(Scheduler::start);
    }

    public void wake(Lane lane) {
        Optional.ofNullable(schedulers.get(lane)).ifPresent(Scheduler::triggerCheckForDueExecutions);
    }

    /** Passes on to the running jobs what the database says of them. */
    public void refresh() {
        held.forEach(Lease::refresh);
    }

    /** Gives the steps under way a moment to finish, and leaves the rest of every job in the queue. */
    public void stop() {
        stopping = true;
        schedulers.values().forEach(Scheduler::pause);
        held.forEach(Lease::drain);
        waitWhile(() -> !held.isEmpty(), FOR_A_STEP_TO_END);
        held.stream().filter(lease -> !lease.isPaying()).forEach(Lease::interrupt);
        waitWhile(() -> held.stream().anyMatch(Lease::isPaying), FOR_A_PAID_CALL_TO_END);
        held.forEach(Lease::interrupt);
        schedulers.values().forEach(Scheduler::stop);
    }

    private Task<Void> task(Lane lane, Consumer<Lease> work) {
        return Tasks.custom(lane.name(), Void.class)
                .onDeadExecution(
                        (dead, operations) -> queue.revive(dead.getExecution().getId(), dead.getExecution().version))
                .onFailure((failed, operations) ->
                        operations.reschedule(failed, failed.getTimeDone().plus(BEFORE_A_RETRY)))
                .execute((task, context) -> completion(lane, run(task.getId(), lane, work)));
    }

    /** Whether the job has ended. */
    private boolean run(String job, Lane lane, Consumer<Lease> work) {
        if (stopping) {
            return false;
        }
        Optional<Lease> begun = queue.begin(job, lane);
        begun.ifPresent(lease -> {
            held.add(lease);
            try {
                lease.refresh();
                work.accept(lease);
            } finally {
                held.remove(lease);
                lease.release();
            }
        });
        return begun.filter(Lease::isLeaving).isEmpty();
    }

    private CompletionHandler<Void> completion(Lane lane, boolean ended) {
        return (done, operations) -> {
            if (ended) {
                operations.remove();
            } else {
                operations.reschedule(done, Instant.EPOCH);
            }
            wake(lane);
        };
    }

    private static void waitWhile(BooleanSupplier busy, Duration limit) {
        for (long end = System.nanoTime() + limit.toNanos(); busy.getAsBoolean() && System.nanoTime() - end < 0; ) {
            new Cancellation().sleep(Duration.ofMillis(50));
        }
    }
}
