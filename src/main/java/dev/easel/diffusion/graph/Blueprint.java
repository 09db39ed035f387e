package dev.easel.diffusion.graph;

import dev.easel.support.Cancellation;
import java.util.Optional;

/** A network that is not loaded yet. Making one reads no weights. */
public interface Blueprint {
    /** Equal for two blueprints only when their networks would compute the same. */
    String identity();

    /** Equal for the same network under different LoRAs. */
    String origin();

    /** The memory that its weights take once it is loaded. */
    long weightBytes();

    Network load(WeightCache cache, Device device, Cancellation cancellation);

    /** The same network without fp16, if it would use that on the device. */
    default Optional<Blueprint> inFullPrecision(Device device) {
        return Optional.empty();
    }
}
