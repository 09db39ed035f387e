package dev.easel.diffusion;

import dev.easel.diffusion.graph.Graph;
import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.sampler.Denoiser;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.SeededNoise;
import dev.easel.diffusion.sampler.Vectors;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import java.awt.image.BufferedImage;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A loaded model. It draws one picture at a time, and stays usable after a run is cancelled. */
public final class StableDiffusion implements AutoCloseable {
    /** Pixels along the side of one latent cell. */
    public static final int CELL = 8;

    static final int LATENT_CHANNELS = 4;

    public interface StepListener {
        void stepDone(int done, int total);
    }

    private final Checkpoint checkpoint;
    private final ClipTokenizer tokenizer;
    final Network textEncoder;
    final Network unet;
    final Network decoder;

    private StableDiffusion(Checkpoint checkpoint, ClipTokenizer tokenizer, List<Network> networks) {
        this.checkpoint = checkpoint;
        this.tokenizer = tokenizer;
        textEncoder = networks.get(0);
        unet = networks.get(1);
        decoder = networks.get(2);
    }

    public static StableDiffusion load(
            Checkpoint checkpoint, ClipTokenizer tokenizer, WeightCache cache, Cancellation cancellation) {
        // All graphs come first, so that a missing tensor is found before any slow work.
        List<Graph> graphs = List.of(
                TextEncoderGraph.build(checkpoint.text(), checkpoint.textConfig()),
                UnetGraph.build(checkpoint.unet(), checkpoint.unetConfig()),
                VaeGraph.decoder(checkpoint.vae(), checkpoint.vaeConfig()));
        List<Network> networks = new ArrayList<>();
        try {
            graphs.forEach(graph -> networks.add(Network.load(graph, cache, cancellation)));
        } catch (RuntimeException e) {
            networks.forEach(Network::close);
            throw e;
        }
        return new StableDiffusion(checkpoint, tokenizer, networks);
    }

    public BufferedImage draw(Generation generation, StepListener listener, Cancellation cancellation) {
        int height = generation.height() / CELL;
        int width = generation.width() / CELL;
        SeededNoise noise = new SeededNoise(generation.seed());
        Tensor latent = new Tensor(noise.next(LATENT_CHANNELS * height * width), 1, LATENT_CHANNELS, height, width);
        Denoiser denoiser =
                new GuidedDenoiser(unet, checkpoint, condition(generation, cancellation), latent, cancellation);

        Sampler sampler = generation.sampler();
        double[] sigmas = generation.schedule().sigmas(checkpoint.levels(), sampler, generation.steps());
        float[] start = Vectors.scaled(
                generation.schedule().noiseScale(checkpoint.levels(), sampler, sigmas[0]), latent.values());
        float[] clean =
                sampler.sample(denoiser, start, sigmas, noise, done -> listener.stepDone(done, sigmas.length - 1));

        Tensor unscaled = latent.with(Vectors.scaled(1 / checkpoint.vaeConfig().scale(), clean));
        return toPicture(decoder.run(Map.of("latent_sample", unscaled), cancellation));
    }

    private GuidedDenoiser.Conditioning condition(Generation generation, Cancellation cancellation) {
        List<long[]> positive = tokenizer.windows(tokenizer.encode(generation.prompt()), 1);
        Tensor negative = generation.guidance() > 1 && !checkpoint.embedsGuidance()
                ? embed(tokenizer.windows(tokenizer.encode(generation.negative()), positive.size()), cancellation)
                : null;
        return new GuidedDenoiser.Conditioning(embed(positive, cancellation), negative, generation.guidance());
    }

    /** A long prompt is encoded window by window, and the UNet attends to them all. */
    private Tensor embed(List<long[]> windows, Cancellation cancellation) {
        List<Tensor> parts = windows.stream()
                .map(window -> textEncoder.runTokens(window, cancellation))
                .toList();
        FloatBuffer joined = FloatBuffer.allocate(parts.size() * parts.get(0).values().length);
        parts.forEach(part -> joined.put(part.values()));
        return new Tensor(
                joined.array(),
                1,
                (long) parts.size() * ClipTokenizer.WINDOW,
                parts.get(0).size(2));
    }

    private static BufferedImage toPicture(Tensor sample) {
        int height = sample.size(2);
        int width = sample.size(3);
        int[] pixels = new int[width * height];
        float[] values = sample.values();
        for (int i = 0; i < values.length; i++) {
            if (!Float.isFinite(values[i])) {
                throw EaselException.badInput(
                        "bad_model",
                        "The model produced values that are not numbers. Its file may be damaged: download it again.");
            }
            int level = Math.max(0, Math.min(255, Math.round((values[i] + 1) * 127.5f)));
            pixels[i % pixels.length] = (pixels[i % pixels.length] << 8) | level;
        }
        BufferedImage picture = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        picture.setRGB(0, 0, width, height, pixels, 0, width);
        return picture;
    }

    @Override
    public void close() {
        textEncoder.close();
        unet.close();
        decoder.close();
    }
}
