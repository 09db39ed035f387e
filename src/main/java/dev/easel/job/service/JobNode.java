package dev.easel.job.service;

import dev.easel.job.JobEvent;
import dev.easel.job.JobStore;
import dev.easel.job.event.EventFeed;
import dev.easel.job.retention.RetentionPolicy;
import dev.easel.queue.JobScheduler;
import dev.easel.queue.Lane;
import dev.easel.support.Cancellation;
import dev.easel.support.Text;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jboss.logging.Logger;

/** This node's work on the queue, from its start to its stop: the scheduler, the feed, and the chores between. */
@Singleton
final class JobNode {
    private static final Logger LOG = Logger.getLogger(JobNode.class);
    private static final JobEvent STOPPING = JobEvent.of(
            JobEvent.Type.FAILED,
            "stopping",
            "Easel is stopping. Your job is kept, and its pictures will be in `img:history`.");

    private final JobScheduler scheduler;
    private final JobRunner runner;
    private final EventFeed feed;

    private final RetentionPolicy retention;
    private final ScheduledExecutorService chores = Executors.newScheduledThreadPool(2);

    JobNode(JobScheduler scheduler, JobRunner runner, EventFeed feed, RetentionPolicy retention) {
        this.scheduler = scheduler;
        this.runner = runner;
        this.feed = feed;

        this.retention = retention;
    }

    void start() {
        scheduler.start(runner::run);
        every(Duration.ofMillis(250), () -> {
            scheduler.refresh();
            feed.poll();
        });
        every(Duration.ofSeconds(20), scheduler::heartbeat);
        every(Duration.ofMinutes(10), retention::sweep);
    }

    void take(String job, Lane lane, Optional<Consumer<JobEvent>> listener) {
        listener.ifPresent(present -> feed.follow(job, present));
        scheduler.wake(lane);
        if (chores.isShutdown()) {
            feed.abandon(job, STOPPING);
        }
    }

    void cancel(String job) {
        scheduler.cancel(
                job, transaction -> JobStore.append(transaction, job, JobEvent.failure(Cancellation.exception())));
        feed.catchUp(job);
    }

    void stop() throws InterruptedException {
        scheduler.stop();
        chores.shutdown();
        feed.abandonAll(STOPPING);
        if (!chores.awaitTermination(2, TimeUnit.SECONDS)) {
            chores.shutdownNow();
        }
    }

    /** A chore that fails is tried again, and logged only when it starts to fail. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void every(Duration pause, Runnable chore) {
        AtomicBoolean failing = new AtomicBoolean();
        chores.scheduleWithFixedDelay(
                () -> {
                    try {
                        chore.run();
                        failing.set(false);
                    } catch (RuntimeException e) {
                        if (!failing.getAndSet(true)) {
                            LOG.warnf("A background task failed, and will be tried again: %s", Text.reason(e));
                        }
                    }
                },
                0,
                pause.toMillis(),
                TimeUnit.MILLISECONDS);
    }
}
