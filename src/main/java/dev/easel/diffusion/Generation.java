package dev.easel.diffusion;

import dev.easel.diffusion.pipeline.Edits;
import dev.easel.diffusion.pipeline.PictureRequest;
import dev.easel.diffusion.pipeline.Prompts;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Sampling;
import dev.easel.diffusion.sampler.Schedule;

/** @deprecated the released form of {@link PictureRequest} */
@Deprecated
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

    PictureRequest current(Edits edits) {
        return new PictureRequest(
                new Prompts(prompt, negative, guidance),
                width,
                height,
                new Sampling(seed, steps, sampler, schedule),
                edits);
    }
}
