package dev.easel.job.service;

import static java.util.Objects.requireNonNullElseGet;

import dev.easel.backend.ledger.Dollars;
import dev.easel.backend.ledger.Ledger;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.home.Secrets;
import dev.easel.data.store.Database;
import dev.easel.job.JobEvent;
import dev.easel.job.event.EventFeed;
import dev.easel.job.event.JobMetrics;
import dev.easel.job.event.JobReporter;
import dev.easel.job.event.SetupAdvice;
import dev.easel.job.filter.ContentFilter;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lease;
import dev.easel.job.queue.Postponed;
import dev.easel.job.queue.SealedRequests;
import dev.easel.job.request.RequestResolver;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.retention.RetentionPolicy;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jboss.logging.MDC;
import org.jdbi.v3.core.JdbiException;

/** Takes a job through the pipeline for as long as this node holds it, and records how it ends. */
@Singleton
final class JobRunner {
    private static final Logger LOG = Logger.getLogger(JobRunner.class);
    private static final int MOST_CRASHES = 5;

    private final RequestResolver resolver;
    private final Instance<CommandHandler> handlers;
    private final JobStore store;
    private final EventFeed feed;
    private final Secrets secrets;
    private final JobMetrics metrics;
    private final RetentionPolicy retention;
    private final SetupAdvice advice;
    private final Clock clock;
    private final Ledger ledger;
    private final ContentFilter filter;
    private final Map<String, ResolvedRequest> fresh = new ConcurrentHashMap<>();

    JobRunner(
            RequestResolver resolver,
            Instance<CommandHandler> handlers,
            JobStore store,
            EventFeed feed,
            Secrets secrets,
            JobMetrics metrics,
            RetentionPolicy retention,
            SetupAdvice advice,
            Clock clock,
            Ledger ledger,
            ContentFilter filter) {
        this.filter = filter;
        this.ledger = ledger;
        this.advice = advice;
        this.retention = retention;
        this.metrics = metrics;
        this.resolver = resolver;
        this.handlers = handlers;
        this.store = store;
        this.feed = feed;
        this.secrets = secrets;
        this.clock = clock;
    }

    /** A job that starts here at once need not be read and planned again. One that has waited must see what has changed. */
    void expect(String job, ResolvedRequest resolved) {
        fresh.put(job, resolved);
        CompletableFuture.delayedExecutor(2, TimeUnit.SECONDS, Runnable::run).execute(() -> fresh.remove(job));
    }

    void run(Lease lease) {
        String id = lease.job();
        MDC.put("job", id);
        Consumer<JobEvent> sink = event -> {
            lease.write(handle -> JobStore.append(handle, id, event));
            feed.catchUp(id);
        };
        try {
            JobEvent last = outcome(lease, sink);
            if (!lease.isPostponed() || last.type() == JobEvent.Type.DONE) {
                metrics.ended(lease.lane(), last);
                end(lease, last, sink);
                LOG.infof("The job is %s %s", Text.lower(last.type().name()), last.name());
            }
        } catch (Postponed e) {
            LOG.debug("The job is back in the queue");
        } catch (JdbiException e) {
            // The database may be restarting, so the job stays in the queue and is tried again.
            EaselException cause = Database.explain(e);
            feed.abandon(
                    id,
                    JobEvent.of(
                            JobEvent.Type.FAILED,
                            cause.code(),
                            cause.getMessage() + " The job is kept, and its pictures will be in `img:history`."));
            throw cause;
        } finally {
            MDC.remove("job");
        }
    }

    /** On a full disk the user hears of the end at once, and the database as soon as it can. */
    private void end(Lease lease, JobEvent last, Consumer<JobEvent> sink) {
        String id = lease.job();
        try {
            keepWithinCap(lease, sink);
            sink.accept(last);
        } catch (JdbiException e) {
            if (!Database.isDiskFull(e)) {
                throw e;
            }
            store.keepInMemory(
                    store.get(lease.owner(), id),
                    Stream.concat(store.events(id).stream(), Stream.of(last)).toList());
            feed.abandon(id, last);
            try {
                lease.writeEventually(handle -> JobStore.append(handle, id, last));
            } finally {
                store.dropFromMemory(id);
            }
        }
    }

    private void keepWithinCap(Lease lease, Consumer<JobEvent> sink) {
        try {
            retention.keepWithinCap(lease.owner(), lease.job()).ifPresent(sink);
        } catch (EaselException e) {
            sink.accept(
                    JobEvent.of(JobEvent.Type.WARNING, "", "`max_storage_mb` could not be applied: " + e.getMessage()));
        }
    }

    private String runPipeline(Lease lease, Consumer<JobEvent> sink) {
        ResolvedRequest resolved = requireNonNullElseGet(
                fresh.remove(lease.job()), () -> resolver.read(SealedRequests.of(lease, secrets)));
        SetupAdvice.Outlet outlet = advice.forJob(resolved.caller(), sink);
        JobReporter reporter = new JobReporter(
                lease, outlet, store.events(lease.job()), Duration.between(lease.created(), clock.instant()));
        if (lease.crashes() > 0) {
            reporter.warn("Easel was interrupted during this job, and resumed it.");
        }
        Collection<String> notices = retention.notices();
        if (resolved.caller().admin()) {
            notices.forEach(reporter::warn);
        }
        try {
            filter.forJob(resolved, reporter).request();
            String summary =
                    CommandHandler.of(resolved.command().mode(), handlers).answer(resolved, reporter);
            long cost = ledger.costOf(lease.job());
            return cost > 0 ? summary + " | " + Dollars.text(cost) : summary;
        } finally {
            outlet.flush();
        }
    }

    private JobEvent outcome(Lease lease, Consumer<JobEvent> sink) {

        try {
            lease.cancellation().check();
            if (lease.crashes() >= MOST_CRASHES) {
                throw new EaselException(
                        EaselException.Kind.INTERNAL,
                        "interrupted",
                        "Easel died %s times at the same step of this job, perhaps for lack of memory. Try a smaller size or model."
                                .formatted(lease.crashes()));
            }
            return JobEvent.of(JobEvent.Type.DONE, "", runPipeline(lease, sink));
        } catch (EaselException e) {
            return JobEvent.failure(e);
        } catch (JdbiException e) {
            if (!Database.isDiskFull(e)) {
                throw e;
            }
            return JobEvent.failure(Database.explain(e));
        } catch (Postponed e) {
            throw e;
        } catch (RuntimeException | OutOfMemoryError | LinkageError e) {
            LOG.error("The job failed unexpectedly", e);
            return JobEvent.of(
                    JobEvent.Type.FAILED,
                    "internal",
                    "Easel failed unexpectedly. An admin finds the cause in its log, under job `%s`."
                            .formatted(lease.job()));
        }
    }
}
