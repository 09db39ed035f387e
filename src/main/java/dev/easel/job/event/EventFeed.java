package dev.easel.job.event;

import dev.easel.base.EaselException;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jboss.logging.Logger;

/**
 * Brings jobs' events to the chats that this node holds. They always come by way of the database, so a listener hears
 * the same whichever node runs its job, and through a takeover.
 */
@Singleton
public final class EventFeed {
    private static final Logger LOG = Logger.getLogger(EventFeed.class);

    private final JobStore store;
    private final JobScheduler scheduler;
    private final Map<String, Follower> followers = new ConcurrentHashMap<>();

    private static final class Follower {
        final Consumer<JobEvent> listener;
        int nextEvent;
        int place;
        boolean ended;

        Follower(Consumer<JobEvent> listener) {
            this.listener = listener;
        }
    }

    EventFeed(JobStore store, JobScheduler scheduler) {
        this.store = store;
        this.scheduler = scheduler;
    }

    public void follow(String job, Consumer<JobEvent> listener) {
        followers.put(job, new Follower(listener));
    }

    void forget(String job) {
        followers.remove(job);
    }

    public void catchUp(String job) {
        withFollower(
                job,
                follower -> store.eventsByPlace(job, follower.nextEvent).forEach((place, event) -> {
                    follower.nextEvent = place + 1;
                    follower.place = 0;
                    tell(job, follower, event);
                }));
    }

    /** Fetches what other nodes have written, and tells those who wait their places. */
    public void poll() {
        List<String> followed = List.copyOf(followers.keySet());
        if (followed.isEmpty()) {
            return;
        }
        store.withEvents(followed).forEach(this::catchUp);
        scheduler
                .places()
                .forEach((job, place) -> withFollower(job, follower -> {
                    if (follower.place != place) {
                        follower.place = place;
                        tell(job, follower, JobEvent.waiting(place));
                    }
                }));
    }

    /** Ends the listener's wait with an event that is not the job's own. */
    public void abandon(String job, JobEvent last) {
        withFollower(job, follower -> tell(job, follower, last));
    }

    public void abandonAll(JobEvent last) {
        followers.keySet().forEach(job -> abandon(job, last));
    }

    private void withFollower(String job, Consumer<Follower> action) {
        Follower follower = followers.get(job);
        if (follower != null) {
            synchronized (follower) {
                if (!follower.ended) {
                    action.accept(follower);
                }
            }
        }
    }

    private void tell(String job, Follower follower, JobEvent event) {
        if (event.type().isLast()) {
            follower.ended = true;
            forget(job);
        }
        deliver(event, follower.listener);
    }

    /** A listener that fails, as on a picture that has been deleted, does not harm the job. */
    public static void deliver(JobEvent event, Consumer<JobEvent> listener) {
        try {
            listener.accept(event);
        } catch (EaselException e) {
            listener.accept(JobEvent.of(JobEvent.Type.WARNING, "", e.getMessage()));
        } catch (RuntimeException e) {
            LOG.warn("An event did not reach its chat", e);
        }
    }
}
