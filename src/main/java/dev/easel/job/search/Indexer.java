package dev.easel.job.search;

import dev.easel.backend.vision.Embedder;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.picture.Decoder;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.PictureEmbeddings;
import dev.easel.data.store.Ids;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.Lane;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** Gives pictures their embeddings, newest first, while no job waits or runs. It downloads nothing. */
@Singleton
public final class Indexer {
    private static final int AT_A_TIME = 50;

    /** A picture's row is committed within this time of its id, and so only this much is read again. */
    private static final Duration RECENT = Duration.ofMinutes(10);

    /** Older pictures can arrive too, from a backup or another home. */
    private static final Duration BETWEEN_FULL_READINGS = Duration.ofHours(1);

    private static final Duration AFTER_A_FAILURE = Duration.ofMinutes(10);

    private final Gallery gallery;
    private final PictureEmbeddings embeddings;
    private final Embedder embedder;
    private final JobScheduler scheduler;
    private final Clock clock;

    /** All older pictures have been read, but for those below {@link #backlog}. */
    private Instant readUpTo;

    /** Where the reading of all pictures has got to, going down; empty once it is through. */
    private String backlog = Ids.NEWEST;

    private Instant nextFullReading = Instant.MIN;
    private Instant pausedUntil = Instant.MIN;

    Indexer(Gallery gallery, PictureEmbeddings embeddings, Embedder embedder, JobScheduler scheduler, Clock clock) {
        this.gallery = gallery;
        this.embeddings = embeddings;
        this.embedder = embedder;
        this.scheduler = scheduler;
        this.clock = clock;
        readUpTo = clock.instant();
    }

    /** To be called over and over, by one thread. */
    public void tend() {
        Instant now = clock.instant();
        if (now.isBefore(pausedUntil) || isBusy() || !embedder.isReady()) {
            return;
        }
        embeddings.prepare();
        List<String> recent = embeddings.missing(Ids.firstAt(readUpTo.minus(RECENT)), Ids.NEWEST, AT_A_TIME);
        if (!recent.isEmpty()) {
            indexWhileIdle(recent);
            return;
        }
        readUpTo = now;
        if (backlog.isEmpty() && now.isAfter(nextFullReading)) {
            backlog = Ids.NEWEST;
        }
        if (!backlog.isEmpty()) {
            List<String> older = embeddings.missing("", backlog, AT_A_TIME);
            if (indexWhileIdle(older)) {
                backlog = older.isEmpty() ? "" : older.get(older.size() - 1);
                nextFullReading = now.plus(BETWEEN_FULL_READINGS);
            }
        }
    }

    /** One that has just been filtered or scored is remembered, and costs no further pass. */
    float[] index(String id) {
        float[] vector = embedder.see(Decoder.decode(gallery.png(id)), Progress.silent(new Cancellation()))
                .embedding()
                .values();
        embeddings.put(id, vector);
        return vector;
    }

    /** False when it gave way. */
    private boolean indexWhileIdle(List<String> ids) {
        for (String id : ids) {
            if (isBusy() || Thread.currentThread().isInterrupted()) {
                return false;
            }
            try {
                if (gallery.isSheet(id)) {
                    embeddings.put(id, null);
                } else {
                    index(id);
                }
            } catch (EaselException e) {
                // A lost or damaged file must not hold up the rest. Any other failure would be the next picture's too.
                if (e.kind() != EaselException.Kind.NOT_FOUND && !e.code().equals("bad_picture")) {
                    pausedUntil = clock.instant().plus(AFTER_A_FAILURE);
                    throw e;
                }
                embeddings.put(id, null);
            }
        }
        return true;
    }

    private boolean isBusy() {
        return Stream.of(Lane.values()).anyMatch(scheduler::isBusy);
    }
}
