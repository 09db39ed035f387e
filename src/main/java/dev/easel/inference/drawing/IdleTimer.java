package dev.easel.inference.drawing;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Runs an action once nothing has happened for a while. */
final class IdleTimer {
    private final Runnable action;
    private final Object lock;
    private final AtomicLong turn = new AtomicLong();

    /** @param lock is held by whoever calls {@link #restart}, and is taken for the action */
    IdleTimer(Runnable action, Object lock) {
        this.action = action;
        this.lock = lock;
    }

    /** @param wait zero for never */
    void restart(Duration wait) {
        long mine = turn.incrementAndGet();
        if (!wait.isZero()) {
            CompletableFuture.delayedExecutor(wait.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> expire(mine));
        }
    }

    /** Outdated waits are many, and must not queue for the lock behind a long picture. */
    private void expire(long mine) {
        if (turn.get() != mine) {
            return;
        }
        synchronized (lock) {
            if (turn.get() == mine) {
                action.run();
            }
        }
    }
}
