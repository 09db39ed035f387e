package dev.easel.backend.gpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.easel.base.EaselException;
import dev.easel.testing.RecordedProgress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FairSemaphoreTest {
    private final FairSemaphore semaphore = new FairSemaphore(1);
    private final List<String> served = new CopyOnWriteArrayList<>();

    @Test
    void ownersTakeTurns() {
        try (Permit ignored = semaphore.enter("batch", new RecordedProgress())) {
            Stream.of("batch", "batch", "batch").forEach(this::queue);
            assertThat(queue("single").statuses).containsExactly("Waiting: place 1 in the queue");
        }
        await().untilAsserted(() -> assertThat(served).containsExactly("single", "batch", "batch", "batch"));
    }

    @Test
    void aCancelledWaiterLeavesTheLine() {
        try (Permit ignored = semaphore.enter("holder", new RecordedProgress())) {
            RecordedProgress first = queue("first");
            RecordedProgress second = queue("second");
            first.cancellation().request();
            await().until(() -> second.statuses.contains("Waiting: place 1 in the queue"));
        }
        await().untilAsserted(() -> assertThat(served).containsExactly("second"));
    }

    @Test
    void aPermitIsHadWithoutWaitingOnlyWhileOneIsFree() {
        try (Permit ignored = semaphore.tryEnter().orElseThrow()) {
            assertThat(semaphore.tryEnter()).isEmpty();
        }
        assertThat(semaphore.isBusy()).isFalse();
    }

    private RecordedProgress queue(String owner) {
        RecordedProgress progress = new RecordedProgress();
        new Thread(() -> {
                    try (Permit ignored = semaphore.enter(owner, progress)) {
                        served.add(owner);
                    } catch (EaselException e) {
                        progress.warn(e.getMessage());
                    }
                })
                .start();
        await().until(() -> !progress.statuses.isEmpty());
        return progress;
    }
}
