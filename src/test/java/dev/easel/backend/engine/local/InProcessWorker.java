package dev.easel.backend.engine.local;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.DeviceTask;
import dev.easel.inference.drawing.DrawTask;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.time.Duration;
import java.util.function.LongSupplier;

/** Runs the worker's tasks in the test's process, with the memory that it is told of, and an idle minute that lasts a second. */
final class InProcessWorker extends Worker {
    private final Environment environment;
    private final DrawTask drawing;

    InProcessWorker(Environment environment, LongSupplier memory) {
        super(environment);
        this.environment = environment;
        drawing = new DrawTask(environment, memory);
    }

    @Override
    public Message call(Class<? extends WorkerTask> task, Message request, Duration keep, Progress progress) {
        if (keep.toMinutes() == 1 && request.json().findParent("idleMillis") instanceof ObjectNode room) {
            room.put("idleMillis", 1000);
        }
        return (task == DrawTask.class ? drawing : new DeviceTask(environment)).run(request, progress);
    }

    @Override
    public synchronized void release() {
        drawing.unload();
    }
}
