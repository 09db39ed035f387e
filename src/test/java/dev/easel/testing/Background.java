package dev.easel.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.awaitility.core.ConditionFactory;

public final class Background {
    private Background() {}

    /** On a thread of its own, since the common pool may have only one. */
    public static <T> CompletableFuture<T> start(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }

    /** A wait that is long enough for a busy machine. */
    public static ConditionFactory soon() {
        return await().atMost(Duration.ofMinutes(1));
    }
}
