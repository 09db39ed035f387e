package dev.easel.inference.device;

import com.sun.management.OperatingSystemMXBean;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.lang.management.ManagementFactory;

/** Finds out where the local engine draws. That loads a GPU's driver, which may crash, so it is the worker's task. */
public final class DeviceTask implements WorkerTask {
    private final Environment environment;

    public record Report(boolean onGpu, boolean well, String detail) {}

    public DeviceTask(Environment environment) {
        this.environment = environment;
    }

    @Override
    public Message run(Message request, Progress progress) {
        DeviceChoice choice = DeviceChoice.anew(environment, progress);
        return new Message(Json.tree(new Report(
                choice.device().isGpu(),
                choice.warning().isEmpty(),
                choice.warning().orElseGet(() -> describe(choice)))));
    }

    private String describe(DeviceChoice choice) {
        if (choice.device().isGpu()) {
            return "The local engine draws on %s. `./easel selfcheck` compares that with the CPU."
                    .formatted(choice.summary());
        }
        return "The local engine draws on the CPU, with %s threads and %s of memory.%s"
                .formatted(
                        Runtime.getRuntime().availableProcessors(),
                        Text.bytes(ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class)
                                .getTotalMemorySize()),
                        new GpuSetup(environment).expectsGpu() ? " `./easel devices` says why not on the GPU." : "");
    }
}
