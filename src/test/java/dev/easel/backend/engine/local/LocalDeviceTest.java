package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Progress;
import dev.easel.base.gpu.Card;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.DeviceTask;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import dev.easel.testing.RecordedProgress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class LocalDeviceTest {
    private final RecordedProgress progress = new RecordedProgress();
    private final List<Class<?>> asked = new ArrayList<>();

    private LocalDevice device(Path home, String kind, Supplier<List<Card>> cards) {
        Environment environment =
                new Environment(Map.of("EASEL_HOME", home.toString(), "EASEL_OFFLINE", "true", "EASEL_DEVICE", kind));
        Worker worker = new Worker(environment) {
            @Override
            public synchronized boolean isRunning() {
                return true;
            }

            @Override
            public Message call(Class<? extends WorkerTask> task, Message request, Duration keep, Progress watcher) {
                asked.add(task);
                return Message.of(new DeviceTask.Report(false, true, "CPU"));
            }
        };
        return new LocalDevice(worker, environment, new GpuSetup(environment, cards));
    }

    @Test
    void theWorkerMayHaveWhatIsFreeAndWhatItsWorkHasTaken(@TempDir Path home) {
        Iterator<Long> free = List.of(10L, 4L, 3L, 4L, 4L).iterator();
        LocalDevice device = device(
                home,
                "auto",
                () -> List.of(new Card("card", "", "", "", Optional.of(new Card.Memory(12, free.next())))));

        assertThat(device.<Optional<Long>>use(progress, room -> room)).contains(10L);
        assertThat(device.<Optional<Long>>use(progress, room -> room)).contains(9L);
        assertThat(device.memory()).contains(new GpuMemory(12, 4, 5));
        assertThat(asked).isEmpty();
    }

    @Test
    @EnabledOnOs(value = OS.LINUX, architectures = "amd64")
    void aPluginThatCannotBeFetchedIsTriedOnceAndEachPictureSaysWhy(@TempDir Path home) {
        LocalDevice device = device(home, "webgpu", List::of);

        device.use(progress, room -> room);
        device.use(progress, room -> room);

        assertThat(progress.warnings)
                .hasSize(2)
                .allMatch(warning -> warning.matches(".*plugin is missing.*EASEL_OFFLINE.*"));
        assertThat(asked).containsExactly(DeviceTask.class);
        assertThat(device.health().isWell()).isFalse();
    }
}
