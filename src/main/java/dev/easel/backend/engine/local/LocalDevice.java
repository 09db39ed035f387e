package dev.easel.backend.engine.local;

import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.DeviceTask;
import dev.easel.inference.worker.Message;
import dev.easel.language.engine.Health;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the service knows of the worker's device: which it is, and how much of it the worker holds. */
final class LocalDevice {
    /** Long enough for the picture that usually follows to find the worker started. */
    private static final Duration AFTER_PROBE = Duration.ofMinutes(1);

    /** Taken for a GPU that does not tell its memory. */
    private static final long USUAL_GPU_BYTES = 8L << 30;

    private final Worker worker;
    private final Environment environment;
    private final GpuSetup gpu;
    private volatile DeviceTask.@Nullable Report report;
    private volatile Optional<String> pluginFailure = Optional.empty();

    /** Told by what is free before and after the worker's work. Few systems say it by process. */
    private volatile long held;

    LocalDevice(Worker worker, Environment environment) {
        this(worker, environment, new GpuSetup(environment));
    }

    LocalDevice(Worker worker, Environment environment, GpuSetup gpu) {
        this.worker = worker;
        this.environment = environment;
        this.gpu = gpu;
    }

    /** @param work is given the bytes that the worker may have of the card, where that is known */
    <T> T use(Progress progress, Function<Optional<Long>, T> work) {
        if (report == null && WebGpuPlugin.isMissing(environment, gpu)) {
            report(progress);
        }
        pluginFailure.filter(any -> WebGpuPlugin.isMissing(environment, gpu)).ifPresent(progress::warn);
        Optional<GpuMemory> before = memory();
        try {
            return work.apply(before.map(card -> card.free() + card.held()));
        } finally {
            before.ifPresent(first -> gpu.memory()
                    .ifPresent(last -> held =
                            Math.min(last.total() - last.free(), Math.max(0, held + first.free() - last.free()))));
        }
    }

    Optional<GpuMemory> memory() {
        if (!worker.isRunning()) {
            held = 0;
        }
        return gpu.memory().map(card -> new GpuMemory(card.total(), card.free(), held));
    }

    /** The most that a picture could have; empty on the CPU. */
    Optional<Long> gpuBytes() {
        return report().onGpu()
                ? Stream.concat(memory().map(GpuMemory::total).stream(), gpu.cap().stream())
                        .min(Long::compare)
                        .or(() -> Optional.of(USUAL_GPU_BYTES))
                : Optional.empty();
    }

    /** For planning, which cannot wait for a worker. */
    boolean isKnownGpu() {
        DeviceTask.Report known = report;
        return known != null && known.onGpu();
    }

    boolean isGpu() {
        try {
            return !gpu.kind().equals("cpu") && report().onGpu();
        } catch (EaselException e) {
            return true;
        }
    }

    Health health() {
        DeviceTask.Report found = report();
        return new Health("Device", found.well() && pluginFailure.isEmpty(), pluginFailure.orElse(found.detail()));
    }

    private DeviceTask.Report report() {
        return report(Progress.silent(new Cancellation()));
    }

    /** One at a time, so that the plugin is fetched once. */
    private synchronized DeviceTask.Report report(Progress progress) {
        DeviceTask.Report known = report;
        if (known == null) {
            // With CUDA there is no need of it, and only the worker can tell whether CUDA works.
            if (WebGpuPlugin.isMissing(environment, gpu)
                    && (gpu.kind().equals("webgpu")
                            || gpu.folder("webgpu").toFile().exists()
                            || !ask(progress).onGpu())) {
                pluginFailure = WebGpuPlugin.fetch(environment, progress);
            }
            known = ask(progress);
            report = known;
        }
        return known;
    }

    private DeviceTask.Report ask(Progress progress) {
        return worker.call(DeviceTask.class, new Message(Json.object()), AFTER_PROBE, progress)
                .as(DeviceTask.Report.class);
    }
}
