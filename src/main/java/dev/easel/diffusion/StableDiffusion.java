package dev.easel.diffusion;

import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.model.LatentFormat;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.model.Vae;
import dev.easel.diffusion.pipeline.Pipeline;
import dev.easel.diffusion.sd.SdModel;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.Cancellation;
import java.awt.image.BufferedImage;
import java.util.Optional;

/** @deprecated forwards to {@link Pipeline}, which draws with any family */
@Deprecated
public final class StableDiffusion implements AutoCloseable {
    /** Pixels along the side of one latent cell. */
    public static final int CELL = LatentFormat.VAE_CELL;

    public interface StepListener {
        void stepDone(int done, int total);
    }

    private final Assembly assembly;
    private final ClipTokenizer tokenizer;
    private final Networks networks;

    private StableDiffusion(Assembly assembly, ClipTokenizer tokenizer, Networks networks) {
        this.assembly = assembly;
        this.tokenizer = tokenizer;
        this.networks = networks;
    }

    public static StableDiffusion load(
            Checkpoint checkpoint, ClipTokenizer tokenizer, WeightCache cache, Cancellation cancellation) {
        Networks networks = new Networks(cache);
        try {
            return load(
                    Assembly.of(
                            checkpoint,
                            1,
                            Autoencoder.of(Vae.of(
                                    checkpoint.vae(),
                                    checkpoint.vaeConfig().groups(),
                                    SdModel.latents(checkpoint.latentScale()))),
                            Optional.empty()),
                    tokenizer,
                    networks,
                    cancellation);
        } catch (RuntimeException e) {
            networks.close();
            throw e;
        }
    }

    /** Loads what the networks lack. Closing the result closes them all, so a caller that keeps them need not. */
    public static StableDiffusion load(
            Assembly assembly, ClipTokenizer tokenizer, Networks networks, Cancellation cancellation) {
        assembly.networks().forEach(blueprint -> networks.get(blueprint, cancellation));
        return new StableDiffusion(assembly, tokenizer, networks);
    }

    public BufferedImage draw(Generation generation, StepListener listener, Cancellation cancellation) {
        return draw(generation, Extras.NONE, listener, cancellation);
    }

    public BufferedImage repaint(
            Generation generation, Repainting repainting, StepListener listener, Cancellation cancellation) {
        return draw(
                generation,
                new Extras(Optional.of(repainting), Optional.empty(), Optional.empty(), Extras.WHOLE),
                listener,
                cancellation);
    }

    public BufferedImage draw(Generation generation, Extras extras, StepListener listener, Cancellation cancellation) {
        int tile = (int) Math.min(Pipeline.WHOLE, (long) extras.tile() * CELL);
        return new Pipeline(assembly.current(tokenizer), new NetworkRunner(networks, cancellation), tile)
                .draw(generation.current(extras.current()), listener::stepDone);
    }

    @Override
    public void close() {
        networks.close();
    }
}
