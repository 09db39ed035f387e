package dev.easel.job.queue;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/**
 * This node's right to run a job, for one run. A node that was taken for dead may still be running, so every write
 * checks that the job has not changed hands.
 */
public final class Lease {
    /** The job as it stood when this run began. */
    record Row(String job, String owner, Lane lane, int number, int crashes, Instant created) {}

    private final JobScheduler scheduler;
    private final Jdbi jdbi;
    private final Row row;
    private final Cancellation cancellation = new Cancellation();
    private final Cancellation abort = new Cancellation();
    private final AtomicInteger paidCalls = new AtomicInteger();
    private final AtomicBoolean holdsSlot = new AtomicBoolean(true);
    private volatile boolean hasWorked;
    private volatile boolean draining;
    private volatile boolean postponed;

    Lease(JobScheduler scheduler, Jdbi jdbi, Row row) {
        this.scheduler = scheduler;
        this.jdbi = jdbi;
        this.row = row;
    }

    public String job() {
        return row.job;
    }

    public String owner() {
        return row.owner;
    }

    public Lane lane() {
        return row.lane;
    }

    /** How many processes have died under the job since it last got further. */
    public int crashes() {
        return row.crashes;
    }

    public Instant created() {
        return row.created;
    }

    public Cancellation cancellation() {
        return cancellation;
    }

    public Journal journal() {
        return new Journal(jdbi, this);
    }

    /** Whether the run is ending while the job is not, so that a failure is no news for the user. */
    public boolean isPostponed() {
        return postponed;
    }

    /** @throws Postponed when the job is no longer this run's */
    public void write(Consumer<Handle> change) {
        jdbi.useTransaction(handle -> {
            requireHeld(handle);
            change.accept(handle);
        });
    }

    /** Like {@link #write}, but it tries again for as long as the database fails and the node runs. */
    public void writeEventually(Consumer<Handle> change) {
        scheduler.untilWritten(() -> write(change));
    }

    /**
     * Makes a call that is billed, at most once in all the job's runs. Cancelling and shutdown wait for it.
     *
     * @param call saves its own result. The cancellation that it gets lets a request under way finish
     * @return empty, with nothing called, when an earlier run died during it
     */
    public <T> Optional<T> paidCall(String step, Function<Cancellation, T> call) {
        String mark = "paying for " + step;
        if (journal().find(mark, Boolean.class).isPresent()) {
            return Optional.empty();
        }
        paidCalls.incrementAndGet();
        Cancellation graceful = Cancellation.graceful(abort);
        try (Cancellation.Registration ignored = cancellation.onRequest(graceful::request)) {
            yieldIfDue();
            write(handle -> Journal.put(handle, row.job, mark, true));
            return Optional.of(call.apply(graceful));
        } catch (EaselException e) {
            if (e.kind() == EaselException.Kind.UNREACHABLE || e.code().equals("refused")) {
                write(handle -> Journal.remove(handle, row.job, mark));
            }
            throw e;
        } finally {
            paidCalls.decrementAndGet();
        }
    }

    /**
     * To be called before each long step. A run's first step never gives way to another user.
     *
     * @throws Postponed when the node is stopping, or another user's turn has come
     */
    public void yieldIfDue() {
        cancellation.check();
        if (draining || (hasWorked && scheduler.mustGiveWay(this))) {
            throw postpone();
        }
        hasWorked = true;
    }

    /** @throws Postponed when a node is left that has not tried the job */
    public void yieldToOtherNodes() {
        if (jdbi.inTransaction(handle -> {
            requireHeld(handle);
            return scheduler.decline(handle, this);
        })) {
            throw postpone();
        }
    }

    /** Lets the lane's next job start beside this one, for a long wait that needs nothing of the lane. */
    public void releaseSlot() {
        if (holdsSlot.getAndSet(false)) {
            scheduler.resize(row.lane, 1);
        }
    }

    /** It does not wait: the jobs that started meanwhile run on, and they take turns on the GPU. */
    public void retakeSlot() {
        if (!holdsSlot.getAndSet(true)) {
            scheduler.resize(row.lane, -1);
        }
    }

    /** Learns of a cancellation or a takeover on another node. */
    void refresh() {
        Optional<Boolean> cancelling = jdbi.withHandle(
                handle -> handle.select("SELECT cancelling FROM jobs WHERE id = ? AND lease = ?", row.job, row.number)
                        .mapTo(int.class)
                        .findOne()
                        .map(flag -> flag > 0));
        if (cancelling.isEmpty()) {
            abort();
        } else if (cancelling.get()) {
            cancellation.request();
        }
    }

    /** Lets the step under way finish, and no further one start. */
    void drain() {
        draining = true;
    }

    /** Ends the run now, paid calls included. */
    void abort() {
        postponed = true;
        cancellation.request();
        abort.request();
    }

    boolean isPaying() {
        return paidCalls.get() > 0;
    }

    /** An update, because that also locks the row until the transaction ends. */
    boolean isHeld(Handle transaction) {
        return transaction.execute(
                        "UPDATE jobs SET lease = lease WHERE id = ? AND lease = ? AND status = 'RUNNING'",
                        row.job,
                        row.number)
                > 0;
    }

    void requireHeld(Handle transaction) {
        if (!isHeld(transaction)) {
            throw postpone();
        }
    }

    private Postponed postpone() {
        postponed = true;
        return new Postponed();
    }
}
