package dev.easel.inference.diffusion.model;

import dev.easel.inference.onnx.Rounding;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * How a denoising network is to be built. A family ignores a shortcut that it does not have.
 *
 * @param reuseFeatures whether a step may reuse the work of an earlier one
 * @param tiling for a model with {@link Ability#TILING}
 */
public record DenoiserOptions(
        List<ControlNet> controlNets, Precision precision, boolean reuseFeatures, boolean tiling) {
    public static final DenoiserOptions PLAIN = new DenoiserOptions(List.of(), Precision.USUAL, false, false);

    /** With fewer, each step changes the picture too much to be spared. */
    public static final int FEWEST_STEPS_TO_REUSE = 20;

    /** @param task for a union ControlNet */
    public record ControlNet(Path file, Optional<UnionTask> task) {}

    /** @param eightBits the layers whose products a CPU makes in 8-bit integers */
    public record Precision(Optional<Rounding> eightBits) {
        public static final Precision INT8 = of(Rounding.ALL);

        /** What the device is best at. */
        public static final Precision USUAL = new Precision(Optional.empty());

        public static Precision of(Rounding rounding) {
            return new Precision(Optional.of(rounding));
        }
    }
}
