package dev.easel.job.service;

import dev.easel.base.Text;
import dev.easel.data.family.ChildRecords;
import dev.easel.data.gallery.CopyEraser;
import dev.easel.data.store.Database;
import dev.easel.job.event.EventFeed;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.ProgressPruner;
import dev.easel.job.retention.PromptEraser;
import dev.easel.job.retention.RetentionPolicy;
import dev.easel.job.search.Indexer;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jboss.logging.Logger;
import org.jdbi.v3.core.JdbiException;

/** What a node does over and over in the background. Each task has a thread, so a long one holds up no other. */
@Singleton
final class PeriodicTasks {
    private static final Logger LOG = Logger.getLogger(PeriodicTasks.class);

    private record Task(Duration pause, Runnable work) {}

    private final List<Task> tasks;
    private final ScheduledExecutorService threads;

    PeriodicTasks(
            JobScheduler scheduler,
            EventFeed feed,
            Database database,
            PromptEraser eraser,
            CopyEraser copies,
            ProgressPruner pruner,
            RetentionPolicy retention,
            ChildRecords records,
            Indexer indexer) {
        tasks = List.of(
                new Task(Duration.ofMillis(250), () -> {
                    scheduler.refresh();
                    feed.poll();
                }),
                new Task(Duration.ofSeconds(2), eraser::erasePending),
                new Task(Duration.ofSeconds(2), copies::erasePending),
                new Task(Duration.ofSeconds(5), database::maintain),
                new Task(Duration.ofSeconds(20), scheduler::heartbeat),
                new Task(Duration.ofSeconds(20), pruner::prune),
                new Task(Duration.ofMinutes(10), records::eraseExpired),
                new Task(Duration.ofSeconds(1), indexer::tend),
                new Task(Duration.ofSeconds(2), retention::tend));
        threads = Executors.newScheduledThreadPool(tasks.size());
    }

    void start() {
        tasks.forEach(this::schedule);
    }

    void stop() throws InterruptedException {
        threads.shutdown();
        if (!threads.awaitTermination(2, TimeUnit.SECONDS)) {
            threads.shutdownNow();
        }
    }

    /** A task that fails is tried again, and logged only when it starts to fail. */
    @SuppressWarnings("FutureReturnValueIgnored")
    private void schedule(Task task) {
        AtomicBoolean failing = new AtomicBoolean();
        threads.scheduleWithFixedDelay(
                () -> {
                    try {
                        task.work.run();
                        failing.set(false);
                    } catch (RuntimeException e) {
                        if (!failing.getAndSet(true)) {
                            LOG.warnf("A background task failed, and will be tried again: %s", reasonOf(e));
                        }
                    }
                },
                0,
                task.pause.toMillis(),
                TimeUnit.MILLISECONDS);
    }

    private static String reasonOf(RuntimeException failure) {
        return failure instanceof JdbiException database
                ? Database.explain(database).getMessage()
                : Text.reason(failure);
    }
}
