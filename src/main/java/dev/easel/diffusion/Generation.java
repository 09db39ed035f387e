package dev.easel.diffusion;

import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;

/**
 * One picture to make.
 *
 * @param guidance at 1 or below there is no negative pass, and {@code negative} has no effect
 */
public record Generation(
        String prompt,
        String negative,
        int width,
        int height,
        long seed,
        int steps,
        double guidance,
        Sampler sampler,
        Schedule schedule) {
    public Generation {
        int cell = StableDiffusion.CELL;
        if (width < cell || height < cell || width % cell != 0 || height % cell != 0 || steps < 1) {
            throw new IllegalArgumentException("Cannot draw %sx%s in %s steps".formatted(width, height, steps));
        }
    }
}
