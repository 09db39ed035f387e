package dev.easel.job.retention;

import dev.easel.gallery.Gallery;
import dev.easel.gallery.Retention;
import dev.easel.job.JobStore;
import dev.easel.job.event.JobReporter;
import dev.easel.support.Text;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveService;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

/** Applies {@code retention_days} and {@code max_storage_mb}. */
@Singleton
public final class RetentionPolicy {
    private final ValveService valves;
    private final Gallery gallery;
    private final Retention retention;
    private final JobStore jobs;
    private final Clock clock;

    RetentionPolicy(ValveService valves, Gallery gallery, Retention retention, JobStore jobs, Clock clock) {
        this.valves = valves;
        this.gallery = gallery;
        this.retention = retention;
        this.jobs = jobs;
        this.clock = clock;
    }

    public void sweep() {
        gallery.sweep();
        valves.forServer().find(Valve.RETENTION_DAYS).ifPresent(days -> {
            Instant oldest = clock.instant()
                    .minusMillis(Math.round(days * Duration.ofDays(1).toMillis()));
            retention.deleteBefore(oldest);
            jobs.deleteBefore(oldest);
        });
    }

    public void keepWithinCap(String owner, Valves current, JobReporter reporter) {
        current.find(Valve.MAX_STORAGE_MB).ifPresent(megabytes -> {
            int deleted = retention.trim(owner, Math.round(megabytes * 1e6), reporter.job());
            if (deleted > 0) {
                reporter.warn("Your pictures passed `max_storage_mb`, %s MB, so the oldest %s deleted."
                        .formatted(Text.number(megabytes), deleted == 1 ? "one was" : deleted + " were"));
            }
        });
    }
}
