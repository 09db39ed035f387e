package dev.easel.inference.drawing;

import dev.easel.inference.diffusion.device.GpuNeeds;
import dev.easel.inference.diffusion.device.GpuPlan;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Counts the working memory that a device {@linkplain dev.easel.inference.onnx.Device#keepsBuffers keeps} from earlier pictures. */
final class KeptBuffers {

    /** Loading a model again takes seconds, so a few sizes may stay. An LLM on the same card would miss more. */
    private static final int MOST_SIZES = 3;

    /** By what decides the buffers' sizes. */
    private final Map<List<Long>, Long> kept = new HashMap<>();

    /** Counts that picture in, and says whether the card must be emptied first. */
    boolean overflowsWith(GpuNeeds needs, GpuPlan plan, long room) {
        List<Long> key = List.of(needs.denoiser(), needs.denoising(), needs.pixels(), (long) plan.tile());
        kept.remove(key);
        boolean overflows = kept.size() >= MOST_SIZES
                || (!kept.isEmpty()
                        && plan.peak()
                                        + kept.values().stream()
                                                .mapToLong(bytes -> bytes)
                                                .sum()
                                > room);
        if (overflows) {
            kept.clear();
        }
        kept.put(key, needs.denoising() + needs.decodingIn(plan.tile()));
        return overflows;
    }

    void clear() {
        kept.clear();
    }
}
