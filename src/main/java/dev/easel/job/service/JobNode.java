package dev.easel.job.service;

import dev.easel.base.Cancellation;
import dev.easel.job.Job;
import dev.easel.job.JobEvent;
import dev.easel.job.event.EventFeed;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lane;
import dev.easel.job.retention.RetentionPolicy;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.function.Consumer;

/** Joins this node's scheduler to the chats that wait here, from its start to its stop. */
@Singleton
final class JobNode {
    private static final JobEvent STOPPING = JobEvent.of(
            JobEvent.Type.FAILED,
            "stopping",
            "Easel is stopping. Your job is kept, and its pictures will be in `img:history`.");

    private final JobScheduler scheduler;
    private final JobRunner runner;
    private final EventFeed feed;
    private final JobStore store;
    private final RetentionPolicy retention;
    private final PeriodicTasks tasks;
    private volatile boolean stopped;

    JobNode(
            JobScheduler scheduler,
            JobRunner runner,
            EventFeed feed,
            JobStore store,
            RetentionPolicy retention,
            PeriodicTasks tasks) {
        this.scheduler = scheduler;
        this.runner = runner;
        this.feed = feed;
        this.store = store;
        this.retention = retention;
        this.tasks = tasks;
    }

    void start() {
        scheduler.start(runner::run);
        tasks.start();
    }

    void take(String job, Lane lane, Optional<Consumer<JobEvent>> listener) {
        listener.ifPresent(present -> feed.follow(job, present));
        scheduler.wake(lane);
        if (stopped) {
            feed.abandon(job, STOPPING);
        }
    }

    void cancel(String owner, String job) {
        // A waiting batch may have drawn some of its pictures, and no further run will count them.
        if (store.get(owner, job).status() == Job.Status.QUEUED) {
            retention.keepWithinCap(owner, job).ifPresent(warning -> store.appendIfUnfinished(job, warning));
        }
        scheduler.cancel(
                job, transaction -> JobStore.append(transaction, job, JobEvent.failure(Cancellation.exception())));
        feed.catchUp(job);
    }

    void stop() throws InterruptedException {
        scheduler.stop();
        stopped = true;
        feed.abandonAll(STOPPING);
        tasks.stop();
    }
}
