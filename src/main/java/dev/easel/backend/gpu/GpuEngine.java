package dev.easel.backend.gpu;

import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Engine;
import dev.easel.settings.valves.Valves;
import java.util.Optional;

/** An engine that may hold a GPU's memory. Only the card's {@link Gpu} tells it to let go. */
public interface GpuEngine extends Engine {
    /** Whether a picture would be drawn on a GPU. It may ask the engine's server, and says yes when in doubt. */
    boolean usesGpu(Valves valves);

    /** Empty where the engine does not tell, or cannot be asked. */
    Optional<GpuMemory> gpuMemory(Valves valves);

    /** What the picture would take of the GPU, in bytes, where the engine knows better than the model's family file. */
    default Optional<Long> gpuBytesFor(DrawRequest request, Cancellation cancellation) {
        return Optional.empty();
    }

    void release(Valves valves, Progress progress);
}
