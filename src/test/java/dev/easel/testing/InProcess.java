package dev.easel.testing;

import dev.easel.inference.vision.NetworkTask;
import dev.easel.inference.vision.SmallNetwork;
import java.nio.file.Path;

/** Asks small networks in the test's own process, through the messages that the worker gets. */
public final class InProcess {
    private final NetworkTask task;

    public InProcess(Path home) {
        task = new NetworkTask(TestHomes.at(home));
    }

    public <Q, A> A ask(Class<? extends SmallNetwork<Q, A>> type, Path file, Q question) {
        return NetworkTask.ask(type, file, question, request -> task.run(request, new RecordedProgress()));
    }
}
