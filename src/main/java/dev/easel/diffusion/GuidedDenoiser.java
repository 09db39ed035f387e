package dev.easel.diffusion;

import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.sampler.Denoiser;
import dev.easel.diffusion.sampler.Vectors;
import dev.easel.support.Cancellation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The UNet as a denoiser for one prompt, with classifier-free guidance (Ho and Salimans, 2022). */
final class GuidedDenoiser implements Denoiser {
    /** A ControlNet, which guides while the noise is above {@code untilSigma}. */
    record Guide(Network network, Tensor hint, double strength, double untilSigma) {}

    /**
     * @param latent gives the shape
     * @param surroundings an inpainting model's further channels
     */
    record Scene(Tensor latent, List<Tensor> surroundings, Optional<Guide> guide) {}

    private final Unet unet;
    private final Model model;
    private final Conditioning conditioning;
    private final Scene scene;
    private final Cancellation cancellation;
    private final Map<String, Tensor> constants = new HashMap<>();

    GuidedDenoiser(Unet unet, Model model, Conditioning conditioning, Scene scene, Cancellation cancellation) {
        this.unet = unet;
        this.model = model;
        this.conditioning = conditioning;
        this.scene = scene;
        this.cancellation = cancellation;
        float height = scene.latent.size(2) * StableDiffusion.CELL;
        float width = scene.latent.size(3) * StableDiffusion.CELL;
        // SDXL is told that the picture is whole and was never scaled.
        constants.put("time_ids", new Tensor(new float[] {height, width, 0, 0, height, width}, 1, 6));
        if (model.embedsGuidance()) {
            constants.put("timestep_cond", guidanceEmbedding(model.guidanceWidth(), conditioning.guidance()));
        }
        unet.inputNames().stream()
                .filter(name -> name.endsWith(UnetGraph.RESIDUAL))
                .forEach(name -> constants.put(name, new Tensor(new float[1], 1, 1, 1, 1)));
    }

    @Override
    public float[] denoise(float[] x, double sigma) {
        double signal = 1 / Math.hypot(sigma, 1);
        Tensor sample = scene.latent.with(Vectors.scaled(signal, x));
        float[] positive = predict(sample, sigma, conditioning.positive(), false);
        float[] predicted = conditioning
                .negative()
                .map(text -> Vectors.mix(
                        conditioning.guidance(),
                        positive,
                        1 - conditioning.guidance(),
                        predict(sample, sigma, text, true)))
                .orElse(positive);
        return model.velocity()
                ? Vectors.mix(signal * signal, x, -sigma * signal, predicted)
                : Vectors.mix(1, x, -sigma, predicted);
    }

    private float[] predict(Tensor sample, double sigma, Map<String, Tensor> text, boolean opposite) {
        Map<String, Tensor> inputs = new HashMap<>(constants);
        inputs.putAll(text);
        inputs.put("timestep", new Tensor(new float[] {(float) model.levels().timestepOf(sigma)}, 1));
        inputs.put("sample", sample);
        scene.guide.filter(guide -> sigma > guide.untilSigma).ifPresent(guide -> {
            inputs.put("controlnet_cond", guide.hint);
            guide.network
                    .runAll(inputs, cancellation)
                    .forEach((name, residual) ->
                            inputs.put(name, residual.with(Vectors.scaled(guide.strength, residual.values()))));
        });
        inputs.put(
                "sample",
                Tensor.joined(
                        1,
                        Stream.concat(Stream.of(sample), scene.surroundings.stream())
                                .toList()));
        return unet.run(inputs, opposite, cancellation).values();
    }

    private static Tensor guidanceEmbedding(int width, double guidance) {
        int half = width / 2;
        float[] waves = new float[width];
        for (int i = 0; i < half; i++) {
            double angle = 1000 * (guidance - 1) * Math.exp(-i * Math.log(10_000) / (half - 1));
            waves[i] = (float) Math.sin(angle);
            waves[half + i] = (float) Math.cos(angle);
        }
        return new Tensor(waves, 1, width);
    }
}
