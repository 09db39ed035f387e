package dev.easel.engine.local;

import com.sun.management.OperatingSystemMXBean;
import dev.easel.command.Size;
import dev.easel.diffusion.Checkpoint;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.lang.management.ManagementFactory;

/** Refuses a picture that cannot fit. The system would kill the whole service for it, and everyone's jobs with it. */
final class Memory {
    /** The decoder's last level holds about this many tensors of its own width, at the picture's full size. */
    private static final int LIVE_TENSORS = 12;

    private Memory() {}

    /** A container's limit, where there is one. */
    static long total() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    }

    static void check(Checkpoint checkpoint, Size size, long total) {
        long weights = checkpoint.unet().parameters()
                + checkpoint.text().parameters()
                + checkpoint.vae().parameters();
        long needed = Float.BYTES
                * (weights
                        + size.pixels()
                                * LIVE_TENSORS
                                * checkpoint
                                        .vae()
                                        .get("decoder.conv_norm_out.weight")
                                        .size(0));
        if (needed > total) {
            throw new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    "out_of_memory",
                    "%s with this model needs about %s of memory, and this machine has %s. Choose a smaller size."
                            .formatted(size, Text.bytes(needed), Text.bytes(total)));
        }
    }
}
