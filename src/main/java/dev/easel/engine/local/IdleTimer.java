package dev.easel.engine.local;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs an action once nothing has happened for a while. */
final class IdleTimer {
    private final Runnable action;
    private final Object lock;
    private long turn;

    /** @param lock is held by whoever calls {@link #restart}, and is taken for the action */
    IdleTimer(Runnable action, Object lock) {
        this.action = action;
        this.lock = lock;
    }

    /** @param wait zero for never */
    void restart(Duration wait) {
        long mine = ++turn;
        if (!wait.isZero()) {
            CompletableFuture.delayedExecutor(wait.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> {
                        synchronized (lock) {
                            if (turn == mine) {
                                action.run();
                            }
                        }
                    });
        }
    }
}
