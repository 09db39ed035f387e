package dev.easel.job;

import dev.easel.command.KeyMask;
import dev.easel.home.Secrets;
import dev.easel.queue.Lane;
import dev.easel.queue.Queue;
import dev.easel.store.Database;
import dev.easel.store.Ids;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.valves.Valve;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jdbi.v3.core.JdbiException;

/** Accepts jobs. Every front door comes through here. */
@Singleton
public final class Jobs {
    private final Orders orders;
    private final InstantReplies instant;
    private final JobStore store;
    private final Queue queue;
    private final Shift shift;
    private final Secrets secrets;
    private final Clock clock;

    Jobs(
            Orders orders,
            InstantReplies instant,
            JobStore store,
            Queue queue,
            Shift shift,
            Secrets secrets,
            Clock clock) {
        this.orders = orders;
        this.instant = instant;
        this.store = store;
        this.queue = queue;
        this.shift = shift;
        this.secrets = secrets;
        this.clock = clock;
    }

    /**
     * The job goes on whatever becomes of the listener, which gets each event in order, one at a time, on any thread.
     *
     * @return the job's id
     * @throws EaselException when the command is refused; nothing is stored or billed then
     */
    public String submit(JobRequest request, Consumer<JobEvent> listener) {
        return accept(request, Optional.of(listener));
    }

    /** For a caller that will ask after the job itself. */
    public String submit(JobRequest request) {
        return accept(request, Optional.empty());
    }

    /** Does nothing to a job that has ended. */
    public void cancel(String owner, String id) {
        shift.cancel(store.get(owner, id).id());
    }

    /** From 1, for each job that waits. */
    public Map<String, Integer> places() {
        return queue.places();
    }

    public void start() {
        shift.start();
    }

    public void stop() throws InterruptedException {
        shift.stop();
    }

    private String accept(JobRequest request, Optional<Consumer<JobEvent>> listener) {
        try {
            Accepted accepted = orders.accept(request);
            Order order = orders.read(accepted);
            Job job = new Job(
                    Ids.next(),
                    request.caller().user(),
                    KeyMask.mask(request.message()),
                    Job.Status.QUEUED,
                    clock.instant());
            if (order.command().mode().isInstant()) {
                answer(job, order, listener.orElse(event -> {}));
            } else {
                enqueue(job, accepted, order, listener);
            }
            return job.id();
        } catch (JdbiException e) {
            throw Database.explain(e);
        }
    }

    /** The job is stored whole, once it is over. */
    private void answer(Job job, Order order, Consumer<JobEvent> listener) {
        List<JobEvent> events = new ArrayList<>();
        String summary =
                instant.answer(order, new Report(job.id(), events::add, new Cancellation(), List.of(), Duration.ZERO));
        events.add(JobEvent.of(JobEvent.Type.DONE, "", summary));
        store.add(job, Integer.MAX_VALUE, handle -> events.forEach(event -> JobStore.append(handle, job.id(), event)));
        events.forEach(event -> Feed.deliver(event, listener));
    }

    private void enqueue(Job job, Accepted accepted, Order order, Optional<Consumer<JobEvent>> listener) {
        Lane lane = Pipeline.laneOf(order);
        int cap = order.saved().get(Valve.MAX_QUEUED_JOBS);
        boolean added = store.add(job, cap, handle -> {
            SealedRequests.put(handle, job.id(), accepted, secrets);
            queue.add(handle, job.id(), job.owner(), lane);
        });
        if (!added) {
            throw new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    "queue_full",
                    "You have %s unfinished jobs, which is `max_queued_jobs`. Wait for one to end, or stop them with `img:cancel`."
                            .formatted(cap));
        }
        shift.take(job.id(), lane, listener);
    }
}
