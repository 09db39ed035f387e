package dev.easel.inference.diffusion;

import dev.easel.base.Cancellation;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.sampler.Sampling;
import dev.easel.inference.diffusion.sampler.Schedule;
import dev.easel.inference.onnx.Networks;
import java.awt.image.BufferedImage;

/** Draws with a pipeline alone. */
public final class TestDrawings {
    private TestDrawings() {}

    /** From noise, on the automatic schedule. */
    public static PictureRequest request(
            Prompts prompts, int width, int height, long seed, int steps, Sampler sampler) {
        return new PictureRequest(
                prompts, width, height, new Sampling(seed, steps, sampler, Schedule.AUTOMATIC), Edits.NONE);
    }

    public static Pipeline pipeline(Components components, Networks networks) {
        return new Pipeline(components, new NetworkRunner(networks, new Cancellation()), Pipeline.WHOLE);
    }

    public static BufferedImage draw(Components components, Networks networks, PictureRequest request) {
        return pipeline(components, networks).draw(request, (done, total) -> {});
    }
}
