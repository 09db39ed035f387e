package dev.easel.diffusion;

import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.Cancellation;
import java.awt.image.BufferedImage;
import java.util.Optional;

/** A loaded model. It draws one picture at a time, and stays usable after a run is cancelled. */
public final class StableDiffusion implements AutoCloseable {
    /** Pixels along the side of one latent cell. */
    public static final int CELL = 8;

    static final int LATENT_CHANNELS = 4;
    /** The latent, a mask, and the latent of the picture around the mask. */
    static final int INPAINTING_CHANNELS = 9;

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
                            checkpoint, 1, Autoencoder.of(checkpoint.vae(), checkpoint.vaeConfig()), Optional.empty()),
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
        Conditioning conditioning = Conditioning.of(generation, assembly, tokenizer, networks, cancellation);
        return new Painting(
                        generation,
                        extras,
                        new Codec(assembly, networks, extras.tile(), cancellation),
                        conditioning,
                        listener)
                .paint();
    }

    @Override
    public void close() {
        networks.close();
    }
}
