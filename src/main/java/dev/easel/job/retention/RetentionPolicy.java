package dev.easel.job.retention;

import dev.easel.base.Text;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Retention;
import dev.easel.job.JobEvent;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.queue.JobStore;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Applies {@code retention_days} and {@code max_storage_mb}, as far as {@link Limits} has them in force. */
@Singleton
public final class RetentionPolicy {
    private static final Duration BETWEEN_SWEEPS = Duration.ofMinutes(10);
    /** A job that is ending still holds its lane, so more than these are left to {@link #tend}. */
    private static final int MOST_AT_A_JOBS_END = 16;

    private static final int PICTURES_IN_A_ROUND = 100;

    private final Limits limits;
    private final Gallery gallery;
    private final Retention retention;
    private final JobStore jobs;
    private final Drafts drafts;
    private final Clock clock;
    private final Set<String> overCap = ConcurrentHashMap.newKeySet();
    private volatile Instant nextSweep = Instant.EPOCH;

    public RetentionPolicy(
            Limits limits, Gallery gallery, Retention retention, JobStore jobs, Drafts drafts, Clock clock) {
        this.limits = limits;
        this.gallery = gallery;
        this.retention = retention;
        this.jobs = jobs;
        this.drafts = drafts;
        this.clock = clock;
    }

    /** To be called every few seconds. Between sweeps, it reads nothing unless someone is over the cap. */
    public void tend() {
        if (!clock.instant().isBefore(nextSweep)) {
            nextSweep = clock.instant().plus(BETWEEN_SWEEPS);
            // A setting that has to wait is logged when it is first seen.
            limits.notices();
            sweep();
        }
        for (String owner : List.copyOf(overCap)) {
            overCap.remove(owner);
            deleteAll(
                    owner,
                    () -> limits.megabytes()
                            .map(cap -> retention.beyond(
                                    owner, Limits.bytes(cap), retention.lastJobOf(owner), PICTURES_IN_A_ROUND)));
        }
    }

    /** What to tell an admin of the settings that wait. To be called as a job starts, so that a new cap is judged without its pictures. */
    public Collection<String> notices() {
        return limits.notices().values();
    }

    /** Puts settings that wait in force, and has the next {@link #tend} apply them to everyone. */
    public void confirm(Map<String, String> typed) {
        limits.confirm(typed);
        retention.owners().forEach(owner -> overCap.add(owner.getKey()));
        nextSweep = Instant.EPOCH;
    }

    /** To be called as a job ends, in whatever way. Gives the warning to show, if pictures have to go. */
    public Optional<JobEvent> keepWithinCap(String owner, String job) {
        return limits.megabytes().filter(any -> gallery.hasPicturesOf(job)).flatMap(cap -> {
            List<String> ids = retention.beyond(owner, Limits.bytes(cap), job, Integer.MAX_VALUE);
            String outcome;
            if (ids.size() > MOST_AT_A_JOBS_END) {
                overCap.add(owner);
                outcome = ids.size() + " are being";
            } else {
                long deleted = ids.stream()
                        .filter(id -> gallery.deleteUnmarked(owner, id))
                        .count();
                if (deleted == 0) {
                    return Optional.empty();
                }
                outcome = deleted == 1 ? "one was" : deleted + " were";
            }
            return Optional.of(JobEvent.of(
                    JobEvent.Type.WARNING,
                    "",
                    "Your pictures passed `max_storage_mb`, %s MB, so the oldest %s deleted. A picture with a tag or a note is always kept."
                            .formatted(Text.number(cap), outcome)));
        });
    }

    private void sweep() {
        gallery.sweep();
        if (limits.oldest().isEmpty()) {
            return;
        }
        for (Map.Entry<String, Integer> owned : retention.owners()) {
            String owner = owned.getKey();
            deleteAll(owner, () -> limits.oldest().map(time -> retention.olderThan(owner, time, PICTURES_IN_A_ROUND)));
        }
        for (Predicate<Instant> some : List.<Predicate<Instant>>of(jobs::deleteSomeBefore, drafts::deleteSomeBefore)) {
            while (Pace.of(() -> limits.oldest().filter(some).isPresent())) {
                // Each round is a short transaction of its own.
            }
        }
    }

    /** @param round reads the setting anew, so that taking it back stops the deleting */
    private void deleteAll(String owner, Supplier<Optional<List<String>>> round) {
        long deleted;
        do {
            deleted = round.get().orElse(List.of()).stream()
                    .filter(id -> Pace.of(() -> gallery.deleteUnmarked(owner, id)))
                    .count();
        } while (deleted > 0);
    }
}
