package dev.easel.job;

import dev.easel.command.KeyMask;
import dev.easel.command.Mode;
import dev.easel.store.Ids;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveService;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jboss.logging.Logger;
import org.jboss.logging.MDC;

/** Accepts jobs and runs them. Every front door comes through here. */
@Singleton
public final class Jobs {
    private static final Logger LOG = Logger.getLogger(Jobs.class);

    private final Orders orders;
    private final Pipeline pipeline;
    private final JobStore store;
    private final Clock clock;
    private final ExecutorService workers = Executors.newCachedThreadPool();
    private final RunningJobs running;

    Jobs(Orders orders, Pipeline pipeline, JobStore store, RunningJobs running, Clock clock) {
        this.running = running;
        this.orders = orders;
        this.pipeline = pipeline;
        this.store = store;
        this.clock = clock;
    }

    /**
     * The job goes on whatever becomes of the listener, which gets each event in order, on the job's threads.
     *
     * @return the job's id
     * @throws EaselException when the command is refused; nothing is stored or billed then
     */
    public String submit(JobRequest request, Consumer<JobEvent> listener) {
        Order order = orders.read(request);
        boolean instant = order.command().mode().isInstant();
        if (order.command().mode() == Mode.SET) {
            ValveService.checkForUser(order.command().options());
        } else if (!instant) {
            order.plan();
        }
        Job job = new Job(
                Ids.next(),
                request.caller().user(),
                KeyMask.mask(request.message()),
                Job.Status.QUEUED,
                clock.instant());
        int cap = order.saved().get(Valve.MAX_QUEUED_JOBS);
        if (!store.add(job, instant ? Integer.MAX_VALUE : cap)) {
            throw new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    "queue_full",
                    "You have %s unfinished jobs, which is `max_queued_jobs`. Wait for one to end.".formatted(cap));
        }
        Cancellation cancellation = new Cancellation();
        if (!instant) {
            running.add(job, cancellation);
        }
        Executor executor = instant ? Runnable::run : workers;
        executor.execute(() -> run(job.id(), request, cancellation, listener));
        return job.id();
    }

    /** Does nothing to a job that has ended. */
    public void cancel(String owner, String id) {
        running.cancel(store.get(owner, id).id());
    }

    private void run(String id, JobRequest request, Cancellation cancellation, Consumer<JobEvent> listener) {
        MDC.put("job", id);
        Consumer<JobEvent> sink = event -> {
            synchronized (cancellation) {
                try {
                    store.append(id, event);
                } finally {
                    listener.accept(event);
                }
            }
        };
        try {
            JobEvent last = outcome(id, request, new Report(id, sink, cancellation));
            running.remove(id);
            sink.accept(last);
        } finally {
            MDC.remove("job");
        }
    }

    private JobEvent outcome(String id, JobRequest request, Report report) {
        try {
            store.markRunning(id);
            return JobEvent.of(JobEvent.Type.DONE, "", pipeline.run(request, report));
        } catch (EaselException e) {
            LOG.infof("The job ended with %s", e.code());
            return JobEvent.failure(e);
        } catch (RuntimeException | OutOfMemoryError | LinkageError e) {
            LOG.error("The job failed unexpectedly", e);
            return JobEvent.of(
                    JobEvent.Type.FAILED,
                    "internal",
                    "Easel failed unexpectedly. An admin finds the cause in its log, under job `%s`.".formatted(id));
        }
    }

    /** Closes the jobs that an earlier run of the service left open. */
    public void start() {
        store.unfinished()
                .forEach(id -> store.append(
                        id,
                        JobEvent.of(
                                JobEvent.Type.FAILED,
                                "interrupted",
                                "Easel stopped before this job was done. Send the command again.")));
    }

    public void stop() throws InterruptedException {
        workers.shutdown();
        running.cancelAll();
        if (!workers.awaitTermination(10, TimeUnit.SECONDS)) {
            LOG.warn("Some jobs had not stopped by the time of shutdown");
        }
    }
}
