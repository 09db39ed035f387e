package dev.easel.backend.worker;

import static dev.easel.base.Text.quote;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Inject;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Starts the worker process when there is work, replaces it when it dies, and ends it when it has been idle. */
@Singleton
public class Worker implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Worker.class);

    private final Environment environment;
    private final Duration patience;

    /** The tasks that want the process kept, each with a token of its last call. */
    private final Map<Class<?>, Object> keepers = new HashMap<>();

    private @Nullable WorkerProcess process;
    private int running;
    private boolean releaseWanted;
    private boolean closed;

    @Inject
    public Worker(Environment environment) {
        this(environment, Duration.ofSeconds(60));
    }

    Worker(Environment environment, Duration patience) {
        this.environment = environment;
        this.patience = patience;
    }

    /**
     * Runs the task in the worker, and once more in a new one if that dies. Calls may overlap.
     *
     * @param keep how long the process stays after this task's last call, with what it has loaded; zero for ever
     */
    public Message call(Class<? extends WorkerTask> task, Message request, Duration keep, Progress progress) {
        try {
            return callOnce(task, request, keep, progress);
        } catch (WorkerDied first) {
            progress.cancellation().check();
            LOG.warnf("The worker process %s.", first.getMessage());
            progress.warn("The worker process %s. Easel started it again.".formatted(first.getMessage()));
        }
        try {
            return callOnce(task, request, keep, progress);
        } catch (WorkerDied second) {
            progress.cancellation().check();
            throw failure(second);
        }
    }

    private Message callOnce(Class<? extends WorkerTask> task, Message request, Duration keep, Progress progress)
            throws WorkerDied {
        WorkerProcess current = enter();
        try {
            return current.call(task, request, progress);
        } finally {
            leave(task, keep);
        }
    }

    private EaselException failure(WorkerDied death) {
        String what = "The worker process died twice: it %s. ".formatted(death.getMessage());
        return death.wasKilled()
                ? new EaselException(
                        EaselException.Kind.EXHAUSTED,
                        "out_of_memory",
                        what + "Choose a smaller model or size, or close other programs.")
                : EaselException.external(
                        "worker_died",
                        what + "Try another model, or `EASEL_DEVICE=cpu`. The service's log has the details.");
    }

    private synchronized WorkerProcess enter() {
        if (closed) {
            throw Cancellation.exception();
        }
        if (process == null || !process.isAlive()) {
            try {
                process = new WorkerProcess(environment, patience);
            } catch (IOException e) {
                throw new EaselException(
                        EaselException.Kind.UNREACHABLE,
                        "worker_not_started",
                        "The worker process could not be started (%s). Check that %s is writable and has room."
                                .formatted(Text.reason(e), quote(System.getProperty("java.io.tmpdir"))),
                        e);
            }
        }
        running++;
        return process;
    }

    private synchronized void leave(Class<?> task, Duration keep) {
        running--;
        Object token = new Object();
        keepers.put(task, token);
        if (!keep.isZero()) {
            CompletableFuture.delayedExecutor(keep.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> expire(task, token));
        }
        if (releaseWanted) {
            release();
        }
    }

    private synchronized void expire(Class<?> task, Object token) {
        if (keepers.remove(task, token) && keepers.isEmpty() && running == 0) {
            stop();
        }
    }

    public synchronized boolean isRunning() {
        return process != null && process.isAlive();
    }

    /** Ends the process, which gives back all its memory and VRAM: now if it is idle, else as soon as it is. */
    public synchronized void release() {
        releaseWanted = true;
        if (running == 0) {
            stop();
        }
    }

    @PreDestroy
    @Override
    public synchronized void close() {
        closed = true;
        stop();
    }

    private void stop() {
        if (process != null) {
            process.stop();
        }
        process = null;
        keepers.clear();
        releaseWanted = false;
    }
}
