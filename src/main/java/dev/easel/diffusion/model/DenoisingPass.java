package dev.easel.diffusion.model;

import dev.easel.diffusion.graph.Tensor;
import java.util.List;
import java.util.Optional;

/** What a denoising network may need to know of one walk down the noise levels. */
public interface DenoisingPass {
    /**
     * For a ControlNet.
     *
     * @param hint a picture of the pass's size, with values from 0 to 1
     * @param untilSigma it guides while the noise is above this
     */
    record Control(Tensor hint, double strength, double untilSigma) {}

    /** The values in the shape of the latent. */
    Tensor shaped(float[] values);

    int rows();

    int columns();

    int steps();

    /** Counting the one under way. At 1, a network gives its working memory back, since the VAE needs its own. */
    int stepsLeft();

    double guidance();

    /** For a network that {@linkplain DenoisingNetwork#takesMask takes a mask}: that, and the latent of what is around it. */
    List<Tensor> maskChannels();

    /** The latents of the reference pictures, each of its own size. */
    List<Tensor> references();

    Optional<Control> control();
}
