package dev.easel.inference.drawing;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.device.GpuNeeds;
import dev.easel.inference.diffusion.device.GpuPlan;
import dev.easel.inference.onnx.Network;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;

/** Draws within the GPU's memory, and tries again with less when the card turns out to be full. */
final class GpuBudget {
    private static final int TRIES_ON_GPU = 3;
    private static final double SHRINKING = 0.7;

    /** Where the system does not tell the free memory, what a failure has taught. */
    private long learnt = Long.MAX_VALUE / 2;

    private final File attemptNote;

    /** What the picture after a crash may take, whatever the card says. */
    private long afterCrash = Long.MAX_VALUE;

    /** @param attemptNote holds the size of the attempt under way, since a full card can also crash WebGPU, and the worker with it */
    GpuBudget(Path attemptNote) {
        this.attemptNote = attemptNote.toFile();
        try {
            afterCrash = Long.parseLong(Files.readString(attemptNote)) / 2;
            learnt = afterCrash;
        } catch (IOException | NumberFormatException noCrash) {
            // The usual case.
        }
    }

    /**
     * @param room what is free with what Easel holds itself, where that is known
     * @param cap the most that the admin allows
     * @param unload frees the card after a failure
     */
    <T> T draw(
            GpuNeeds needs,
            Optional<Long> room,
            Optional<Long> cap,
            Function<GpuPlan, T> attempt,
            Runnable unload,
            Progress progress) {
        long allowed = allowed(room, cap);
        for (int tries = 0; ; tries++) {
            GpuPlan plan = tries < TRIES_ON_GPU ? GpuPlan.fit(needs, allowed) : GpuPlan.ON_CPU;
            try {
                T picture = noted(plan, attempt);
                afterCrash = Long.MAX_VALUE;
                announce(plan, allowed, progress);
                return picture;
            } catch (EaselException e) {
                if (!e.code().equals(Network.GPU_FULL) || plan.way() == GpuPlan.Way.CPU) {
                    throw e;
                }
                if (tries == 0) {
                    progress.warn("The GPU ran out of memory, so Easel tried again with less on it.");
                }
                unload.run();
                allowed = (long) (plan.peak() * SHRINKING);
                learnt = allowed;
            }
        }
    }

    long allowed(Optional<Long> room, Optional<Long> cap) {
        return Math.min(Math.min(room.orElse(learnt), afterCrash), cap.orElse(Long.MAX_VALUE));
    }

    private <T> T noted(GpuPlan plan, Function<GpuPlan, T> attempt) {
        try {
            if (plan.way() != GpuPlan.Way.CPU) {
                Files.writeString(attemptNote.toPath(), Long.toString(plan.peak()));
            }
        } catch (IOException e) {
            // A picture matters more than the note.
        }
        try {
            return attempt.apply(plan);
        } finally {
            attemptNote.delete();
        }
    }

    private static void announce(GpuPlan plan, long allowed, Progress progress) {
        if (plan.way() == GpuPlan.Way.CPU) {
            progress.warn(
                    "Drawn on the CPU, because the picture does not fit into the %s that the GPU has room for. Choose a smaller size, or see `img:vram`."
                            .formatted(Text.bytes(allowed)));
        }
    }

    /** A line for DETAILS, unless all was on the card at once. */
    static Optional<String> note(GpuPlan plan) {
        return switch (plan.way()) {
            case TOGETHER, CPU -> Optional.empty();
            case ENCODERS_ON_CPU -> Optional.of("To fit the GPU, the text encoders ran on the CPU");
            case IN_TURN -> Optional.of("To fit the GPU, the model's parts were loaded in turn");
            case IN_STAGES ->
                Optional.of("The model is larger than the GPU, and passed through it in groups of blocks");
        };
    }
}
