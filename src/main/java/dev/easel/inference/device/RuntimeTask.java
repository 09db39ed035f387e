package dev.easel.inference.device;

import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.onnx.OnnxRuntime;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;

/** Fails, with the cure, where ONNX Runtime does not load. */
public record RuntimeTask(Environment environment) implements WorkerTask {

    @Override
    public Message run(Message request, Progress progress) {
        OnnxRuntime.require();
        return new Message(Json.object());
    }
}
