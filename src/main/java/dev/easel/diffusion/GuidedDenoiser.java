package dev.easel.diffusion;

import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.sampler.Denoiser;
import dev.easel.diffusion.sampler.Vectors;
import dev.easel.support.Cancellation;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The UNet as a denoiser for one prompt, with classifier-free guidance (Ho and Salimans, 2022). */
final class GuidedDenoiser implements Denoiser {
    /** @param negative absent when there is no negative pass */
    record Conditioning(Tensor positive, @Nullable Tensor negative, double guidance) {}

    private final Network unet;
    private final Checkpoint checkpoint;
    private final Conditioning conditioning;
    private final Tensor latent;
    private final Cancellation cancellation;

    /** @param latent gives the shape */
    GuidedDenoiser(
            Network unet, Checkpoint checkpoint, Conditioning conditioning, Tensor latent, Cancellation cancellation) {
        this.unet = unet;
        this.checkpoint = checkpoint;
        this.conditioning = conditioning;
        this.latent = latent;
        this.cancellation = cancellation;
    }

    @Override
    public float[] denoise(float[] x, double sigma) {
        double signal = 1 / Math.hypot(sigma, 1);
        Map<String, Tensor> inputs = new HashMap<>();
        inputs.put("sample", latent.with(Vectors.scaled(signal, x)));
        inputs.put(
                "timestep", new Tensor(new float[] {(float) checkpoint.levels().timestepOf(sigma)}, 1));
        if (checkpoint.embedsGuidance()) {
            inputs.put("timestep_cond", guidanceEmbedding(UnetGraph.guidanceWidth(checkpoint.unet())));
        }
        float[] predicted = predict(inputs, conditioning.positive);
        if (conditioning.negative != null) {
            predicted = Vectors.mix(
                    conditioning.guidance,
                    predicted,
                    1 - conditioning.guidance,
                    predict(inputs, conditioning.negative));
        }
        return checkpoint.velocity()
                ? Vectors.mix(signal * signal, x, -sigma * signal, predicted)
                : Vectors.mix(1, x, -sigma, predicted);
    }

    private float[] predict(Map<String, Tensor> inputs, Tensor text) {
        inputs.put("encoder_hidden_states", text);
        return unet.run(inputs, cancellation).values();
    }

    private Tensor guidanceEmbedding(int width) {
        int half = width / 2;
        float[] waves = new float[width];
        for (int i = 0; i < half; i++) {
            double angle = 1000 * (conditioning.guidance - 1) * Math.exp(-i * Math.log(10_000) / (half - 1));
            waves[i] = (float) Math.sin(angle);
            waves[half + i] = (float) Math.cos(angle);
        }
        return new Tensor(waves, 1, width);
    }
}
