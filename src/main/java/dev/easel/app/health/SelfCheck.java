package dev.easel.app.health;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.engine.local.WebGpuPlugin;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.DeviceList;
import dev.easel.inference.device.SelfCheckTask;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.time.Duration;

/** Checks this machine's GPU without the service. It starts a worker as the service would, so it meets the same libraries. */
public final class SelfCheck {
    private SelfCheck() {}

    public static Finding run(Environment environment) {
        return run(environment, Progress.silent(new Cancellation()));
    }

    public static Finding run(Environment environment, Progress progress) {
        SelfCheckTask.Result result =
                inWorker(SelfCheckTask.class, environment, progress).as(SelfCheckTask.Result.class);
        return new Finding("Device", result.well() ? Finding.State.OK : Finding.State.FAILED, result.detail());
    }

    /** Each kind of device, with why it is unusable if it is, and the cards. */
    public static JsonNode devices(Environment environment, Progress progress) {
        return inWorker(DeviceList.class, environment, progress).json();
    }

    private static Message inWorker(Class<? extends WorkerTask> task, Environment environment, Progress progress) {
        environment.home().create();
        if (WebGpuPlugin.isMissing(environment, new GpuSetup(environment))) {
            WebGpuPlugin.fetch(environment, progress).ifPresent(progress::warn);
        }
        try (Worker worker = new Worker(environment)) {
            return worker.call(task, new Message(Json.object()), Duration.ZERO, progress);
        }
    }
}
