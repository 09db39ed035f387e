package dev.easel.diffusion.model;

import java.nio.file.Path;
import java.util.Optional;

/**
 * How a denoising network is to be built. A family ignores a shortcut that it does not have.
 *
 * @param reuseFeatures whether a step may reuse the work of an earlier one
 */
public record DenoiserOptions(Optional<Path> controlNet, Precision precision, boolean reuseFeatures) {
    public static final DenoiserOptions PLAIN = new DenoiserOptions(Optional.empty(), Precision.USUAL, false);

    public enum Precision {
        /** Products in 8-bit integers, for fast mode. */
        INT8,
        /** What the device is best at. */
        USUAL
    }
}
