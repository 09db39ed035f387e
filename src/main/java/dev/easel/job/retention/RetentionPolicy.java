package dev.easel.job.retention;

import dev.easel.gallery.Gallery;
import dev.easel.gallery.Retention;
import dev.easel.job.JobEvent;
import dev.easel.job.JobStore;
import dev.easel.support.Text;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveService;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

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

    /** To be called as a job ends, in whatever way. Gives the warning to show, if pictures had to go. */
    public Optional<JobEvent> keepWithinCap(String owner, String job) {
        return valves.forServer().find(Valve.MAX_STORAGE_MB).flatMap(megabytes -> {
            int deleted = gallery.hasPicturesOf(job) ? retention.trim(owner, Math.round(megabytes * 1e6), job) : 0;
            String warning = "Your pictures passed `max_storage_mb`, %s MB, so the oldest %s deleted."
                    .formatted(Text.number(megabytes), deleted == 1 ? "one was" : deleted + " were");
            return deleted == 0 ? Optional.empty() : Optional.of(JobEvent.of(JobEvent.Type.WARNING, "", warning));
        });
    }
}
