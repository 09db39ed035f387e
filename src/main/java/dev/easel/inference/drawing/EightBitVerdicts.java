package dev.easel.inference.drawing;

import dev.easel.base.AtomicFiles;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Remembers each model's {@link EightBitCheck}, and runs a missing one while the worker has nothing else to do. */
final class EightBitVerdicts {

    /** Goes up when the 8-bit form or its check changes. */
    private static final int VERSION = 1;

    private record Waiting(String model, EightBitCheck check, Function<Cancellation, EightBitCheck.Drawer> drawer) {}

    private final Path folder;
    private final Duration quiet;
    private final IdleTimer timer;

    /** Those whose check could not be run, as for lack of memory. The next worker tries again. */
    private final Set<String> givenUp = new HashSet<>();

    private @Nullable Waiting waiting;
    private volatile Cancellation running = new Cancellation();

    /**
     * @param quiet how long after a picture a check starts
     * @param lock is held by whoever calls anything but {@link #giveWay}, and is taken for a check
     */
    EightBitVerdicts(Path folder, Duration quiet, Object lock) {
        this.folder = folder;
        this.quiet = quiet;
        timer = new IdleTimer(this::check, lock);
    }

    Optional<EightBitCheck.Verdict> of(String model) {
        try {
            return Optional.of(Json.MAPPER.readValue(file(model).toFile(), EightBitCheck.Verdict.class));
        } catch (IOException absent) {
            return Optional.empty();
        }
    }

    /** Takes the place of another model's check, which would have to load that model again. */
    void checkLater(String model, Function<Cancellation, EightBitCheck.Drawer> drawer) {
        if (!givenUp.contains(model) && (waiting == null || !waiting.model.equals(model))) {
            waiting = new Waiting(model, new EightBitCheck(), drawer);
        }
    }

    /** Stops a check, so that the lock comes free. Any thread may call it. */
    void giveWay() {
        running.request();
    }

    void resume() {
        running = new Cancellation();
        timer.restart(waiting == null ? Duration.ZERO : quiet);
    }

    void forgetWaiting() {
        waiting = null;
    }

    private void check() {
        Waiting next = waiting;
        Cancellation cancellation = running;
        if (next == null || cancellation.isRequested()) {
            return;
        }
        try {
            AtomicFiles.write(file(next.model), Json.bytes(Json.tree(next.check.run(next.drawer.apply(cancellation)))));
        } catch (EaselException | IOException e) {
            if (cancellation.isRequested()) {
                return;
            }
            System.err.println("A model's 8-bit form was not checked, so it stays in fp32: " + e.getMessage());
            givenUp.add(next.model);
        }
        waiting = null;
    }

    private Path file(String model) {
        return folder.resolve(Hashes.sha256(VERSION + model).substring(0, 16) + ".json");
    }
}
