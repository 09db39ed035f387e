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
import java.awt.image.BufferedImage;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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
    private final WeightCache cache;
    final Network textEncoder;
    final Network unet;
    final Network decoder;

    private StableDiffusion(Checkpoint checkpoint, ClipTokenizer tokenizer, WeightCache cache, List<Network> networks) {
        this.checkpoint = checkpoint;
        this.tokenizer = tokenizer;
        this.cache = cache;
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
        return new StableDiffusion(checkpoint, tokenizer, cache, networks);
    }

    public BufferedImage draw(Generation generation, StepListener listener, Cancellation cancellation) {
        return run(generation, Optional.empty(), listener, cancellation);
    }

    public BufferedImage repaint(
            Generation generation, Repainting repainting, StepListener listener, Cancellation cancellation) {
        return run(generation, Optional.of(repainting), listener, cancellation);
    }

    private BufferedImage run(
            Generation generation, Optional<Repainting> repainting, StepListener listener, Cancellation cancellation) {
        int height = generation.height() / CELL;
        int width = generation.width() / CELL;
        SeededNoise noise = new SeededNoise(generation.seed());
        Tensor latent = new Tensor(noise.next(LATENT_CHANNELS * height * width), 1, LATENT_CHANNELS, height, width);
        Denoiser denoiser =
                new GuidedDenoiser(unet, checkpoint, condition(generation, cancellation), latent, cancellation);

        Sampler sampler = generation.sampler();
        double[] all = generation.schedule().sigmas(checkpoint.levels(), sampler, generation.steps());
        int steps = Math.max(1, (int)
                ((all.length - 1) * repainting.map(Repainting::strength).orElse(1.0)));
        double[] sigmas = Arrays.copyOfRange(all, all.length - 1 - steps, all.length);
        float[] start = Vectors.scaled(
                generation.schedule().noiseScale(checkpoint.levels(), sampler, sigmas[0]), latent.values());
        if (repainting.isPresent()) {
            float[] original = encode(repainting.get().picture(), cancellation);
            start = Vectors.mix(1, original, sigmas[0], latent.values());
            if (repainting.get().mask().isPresent()) {
                denoiser = keeping(
                        original,
                        PictureTensors.touchedCells(repainting.get().mask().get()),
                        denoiser);
            }
        }
        float[] clean = sampler.sample(denoiser, start, sigmas, noise, done -> listener.stepDone(done, steps));

        Tensor unscaled = latent.with(Vectors.scaled(1 / checkpoint.vaeConfig().scale(), clean));
        return PictureTensors.toPicture(decoder.run(Map.of("latent_sample", unscaled), cancellation));
    }

    /** The mean of the posterior. The encoder is seldom needed, so it is not kept loaded. */
    private float[] encode(BufferedImage picture, Cancellation cancellation) {
        try (Network encoder =
                Network.load(VaeGraph.encoder(checkpoint.vae(), checkpoint.vaeConfig()), cache, cancellation)) {
            float[] parameters = encoder.run(Map.of("sample", PictureTensors.toTensor(picture)), cancellation)
                    .values();
            return Vectors.scaled(checkpoint.vaeConfig().scale(), Arrays.copyOf(parameters, parameters.length / 2));
        }
    }

    /** Outside the mask the clean latent is known, so the estimate is replaced by it at every step. */
    private static Denoiser keeping(float[] original, BitSet repainted, Denoiser denoiser) {
        int cells = original.length / LATENT_CHANNELS;
        return (x, sigma) -> {
            float[] clean = denoiser.denoise(x, sigma);
            for (int i = 0; i < clean.length; i++) {
                clean[i] = repainted.get(i % cells) ? clean[i] : original[i];
            }
            return clean;
        };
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

    @Override
    public void close() {
        textEncoder.close();
        unet.close();
        decoder.close();
    }
}
