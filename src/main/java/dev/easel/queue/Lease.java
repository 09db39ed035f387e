package dev.easel.queue;

import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/**
 * One run of a job on this node. A node that was taken for dead may still be running, so every write checks that the
 * job has not changed hands. Steps that are done are written down, and a later run finds them.
 */
public final class Lease {
    /** @param deaths how many processes have died under the job since it last got further */
    public record Terms(String job, String owner, Lane lane, int number, int deaths, Instant created) {}

    private final Queue queue;
    private final Jdbi jdbi;
    private final Terms terms;
    private final Cancellation cancellation = new Cancellation();
    private final AtomicInteger paidCalls = new AtomicInteger();
    private volatile boolean hasWorked;
    private volatile boolean draining;
    private volatile boolean leaving;

    Lease(Queue queue, Jdbi jdbi, Terms terms) {
        this.queue = queue;
        this.jdbi = jdbi;
        this.terms = terms;
    }

    public Terms terms() {
        return terms;
    }

    public Cancellation cancellation() {
        return cancellation;
    }

    /** Whether the run is ending while the job is not, so that a failure is no news for the user. */
    public boolean isLeaving() {
        return leaving;
    }

    /** @throws Postponed when the job is no longer this run's */
    public void write(Consumer<Handle> change) {
        jdbi.useTransaction(handle -> {
            hold(handle);
            change.accept(handle);
        });
    }

    public <T> Optional<T> recall(String step, Class<T> type) {
        return jdbi.withHandle(handle -> Journal.find(handle, terms.job, step, type));
    }

    public void note(String step, Object result) {
        jdbi.useTransaction(handle -> note(handle, step, result));
    }

    public void note(Handle transaction, String step, Object result) {
        hold(transaction);
        Journal.put(transaction, terms.job, step, result);
        transaction.execute("UPDATE jobs SET deaths = 0 WHERE id = ?", terms.job);
    }

    /** The step's result from an earlier run, else from doing it now. */
    public <T> T once(String step, Class<T> type, Supplier<T> work) {
        return recall(step, type).orElseGet(() -> {
            T result = work.get();
            note(step, result);
            return result;
        });
    }

    /**
     * Runs work that is billed and that notes its own result. Shutdown waits for it.
     *
     * @return empty, with nothing called, when an earlier run died during it
     */
    public <T> Optional<T> paid(String step, Supplier<T> work) {
        String mark = "paying for " + step;
        if (recall(mark, Boolean.class).isPresent()) {
            return Optional.empty();
        }
        note(mark, true);
        paidCalls.incrementAndGet();
        try {
            return Optional.of(work.get());
        } catch (EaselException e) {
            if (e.kind() == EaselException.Kind.UNREACHABLE) {
                write(handle -> Journal.remove(handle, terms.job, mark));
            }
            throw e;
        } finally {
            paidCalls.decrementAndGet();
        }
    }

    /**
     * To be called before each long step.
     *
     * @throws Postponed when the node is stopping, or another user's turn has come
     */
    public void offerTurn() {
        cancellation.check();
        if (draining || (hasWorked && terms.lane == Lane.GPU && queue.othersWait(terms.owner, terms.lane))) {
            throw leave();
        }
        hasWorked = true;
    }

    /** @throws Postponed when a node is left that has not tried the job */
    public void offerToOtherNodes() {
        if (jdbi.inTransaction(handle -> {
            hold(handle);
            return queue.decline(handle, terms.job);
        })) {
            throw leave();
        }
    }

    /** Learns of a cancellation or a takeover on another node. */
    void refresh() {
        Optional<Boolean> cancelling = jdbi.withHandle(handle -> handle.select(
                        "SELECT cancelling FROM jobs WHERE id = ? AND lease = ?", terms.job, terms.number)
                .mapTo(int.class)
                .findOne()
                .map(flag -> flag > 0));
        if (cancelling.isEmpty()) {
            interrupt();
        } else if (cancelling.get()) {
            cancellation.request();
        }
    }

    /** Lets the step under way finish, and no further one start. */
    void drain() {
        draining = true;
    }

    void interrupt() {
        leaving = true;
        cancellation.request();
    }

    boolean isPaying() {
        return paidCalls.get() > 0;
    }

    /** Sends the owner to the back of the queue, and the job too unless it has ended. */
    void release() {
        jdbi.useTransaction(handle -> {
            queue.goToTheBack(handle, terms.owner, terms.lane);
            handle.execute(
                    "UPDATE jobs SET status = 'QUEUED' WHERE id = ? AND lease = ? AND status = 'RUNNING'",
                    terms.job,
                    terms.number);
        });
    }

    private Postponed leave() {
        leaving = true;
        return new Postponed();
    }

    /** An update, because that also locks the row until the transaction ends. */
    private void hold(Handle transaction) {
        if (transaction.execute(
                        "UPDATE jobs SET lease = lease WHERE id = ? AND lease = ? AND status = 'RUNNING'",
                        terms.job,
                        terms.number)
                == 0) {
            throw leave();
        }
    }
}
