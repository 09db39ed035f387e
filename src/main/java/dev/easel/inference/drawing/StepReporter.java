package dev.easel.inference.drawing;

import dev.easel.base.PreviewPacer;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.pipeline.LatentColours;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.onnx.Tensor;
import java.util.Optional;

/** Reports a drawing's steps, and now and then how it looks. */
final class StepReporter implements Pipeline.StepListener {
    private final Progress progress;
    private final PreviewPacer pacer;
    private final Optional<LatentColours> colours;

    /** @param space that of the model's latents; empty for no previews */
    StepReporter(Optional<String> space, Progress progress) {
        this.progress = progress;
        pacer = new PreviewPacer(progress, space.isPresent());
        colours = space.flatMap(LatentColours::of);
    }

    @Override
    public void stepDone(int done, int total) {
        progress.step("Drawing: step %s/%s".formatted(done, total), done, total);
    }

    @Override
    public void estimated(Tensor latent) {
        pacer.offer(() -> colours.flatMap(known -> known.picture(latent)));
    }
}
