package dev.easel.diffusion;

import java.awt.image.BufferedImage;
import java.util.Optional;

/**
 * What a run does beyond drawing from noise.
 *
 * @param tile the side, in latent cells, of the pieces that the autoencoder works in
 */
public record Extras(
        Optional<Repainting> repainting, Optional<Steering> steering, Optional<SecondPass> secondPass, int tile) {
    public static final int WHOLE = Integer.MAX_VALUE;
    public static final Extras NONE = new Extras(Optional.empty(), Optional.empty(), Optional.empty(), WHOLE);

    /**
     * For the assembly's ControlNet.
     *
     * @param end the share of the steps that it guides
     */
    public record Steering(BufferedImage hint, double strength, double end) {}

    /** High-res: the first result is enlarged to this size, and repainted with this strength. */
    public record SecondPass(int width, int height, Upscaler upscaler, double strength) {}
}
