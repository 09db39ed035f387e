package dev.easel.backend.vision;

import dev.easel.backend.library.Library;
import dev.easel.backend.worker.Worker;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.inference.device.RuntimeTask;
import dev.easel.inference.worker.Message;
import java.time.Duration;

/** Keeps a model from being downloaded to a machine that cannot run it. */
public final class RuntimeCheck {

    private RuntimeCheck() {}

    /** @throws EaselException where ONNX Runtime does not load */
    public static void beforeDownload(Library library, Worker worker, Progress progress) {
        if (library.mayDownload()) {
            worker.call(RuntimeTask.class, new Message(Json.object()), Duration.ofMinutes(1), progress);
        }
    }
}
