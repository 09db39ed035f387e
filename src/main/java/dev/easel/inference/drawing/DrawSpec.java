package dev.easel.inference.drawing;

import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.sampler.Sampling;
import java.awt.Dimension;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * All that the worker knows of a picture to draw.
 *
 * @param previews the latent space whose colours they take; empty for no previews
 */
public record DrawSpec(ModelSpec model, PictureRequest picture, boolean fast, Optional<String> previews, Room room) {

    private static final int TRIAL_STEPS = 6;
    /**
     * What the worker may take.
     *
     * @param gpuBytes what is free with what the worker holds itself, where that is known
     * @param cacheBytes of converted weights on disk
     * @param idleMillis how long the model stays loaded; zero for ever
     */
    public record Room(Optional<Long> gpuBytes, long cacheBytes, long idleMillis, Narrowest narrowest) {}

    /** The fewest bits that a network may be computed in. */
    public enum Narrowest {
        /** Eight, where that has been found safe. */
        AUTO,
        FP16,
        FP32
    }

    /**
     * @param notes lines for DETAILS
     * @param loras the names of those that were applied
     */
    public record Result(BufferedImage picture, List<String> notes, List<String> loras) {}

    /** A few steps of the same prompt, with nothing added to it. */
    DrawSpec trial(int seed) {
        Sampling own = picture.sampling();
        return new DrawSpec(
                model,
                new PictureRequest(
                        picture.prompts(),
                        picture.width(),
                        picture.height(),
                        new Sampling(seed, Math.min(own.steps(), TRIAL_STEPS), own.sampler(), own.schedule()),
                        Edits.NONE),
                false,
                Optional.empty(),
                room);
    }

    /** Of the pictures that pass through the VAE. */
    Dimension largest() {
        Dimension last = picture.edits()
                .hires()
                .map(hires -> new Dimension(hires.width(), hires.height()))
                .orElse(new Dimension(picture.width(), picture.height()));
        return references().reduce(last, (first, second) -> pixels(second) > pixels(first) ? second : first);
    }

    long referencePixels() {
        return references().mapToLong(DrawSpec::pixels).sum();
    }

    private Stream<Dimension> references() {
        return picture.edits().references().stream().map(seen -> new Dimension(seen.getWidth(), seen.getHeight()));
    }

    static long pixels(Dimension size) {
        return (long) size.width * size.height;
    }
}
