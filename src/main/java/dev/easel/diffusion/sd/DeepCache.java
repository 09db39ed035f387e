package dev.easel.diffusion.sd;

import static java.util.Objects.requireNonNull;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.model.DenoiserOptions;
import dev.easel.diffusion.model.DenoisingPass;
import dev.easel.diffusion.model.NetworkRunner;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The UNet for one prompt, where only some runs are whole and the others reuse their deep features (Ma et al., 2024). */
final class DeepCache {
    /** The first quarter of the steps lays the picture out, and runs whole. */
    private static final double WHOLE_AT_FIRST = 0.25;

    private final Blueprint whole;
    private final Blueprint shell;
    private final DenoisingPass pass;
    private final NetworkRunner runner;
    private final int firstToReuse;

    private @Nullable Tensor features;
    private int runs;

    DeepCache(Blueprint whole, Blueprint shell, DenoisingPass pass, NetworkRunner runner) {
        this.whole = whole;
        this.shell = shell;
        this.pass = pass;
        this.runner = runner;
        firstToReuse = pass.steps() >= DenoiserOptions.FEWEST_STEPS_TO_REUSE
                ? (int) (pass.steps() * WHOLE_AT_FIRST)
                : pass.steps();
    }

    Tensor run(Map<String, Tensor> inputs) {
        if (pass.steps() - pass.stepsLeft() >= firstToReuse && runs++ % 2 != 0) {
            Map<String, Tensor> all = new HashMap<>(inputs);
            all.put(UnetGraph.DEEP_FEATURES, requireNonNull(features));
            return runner.run(shell, all, pass.stepsLeft() == 1);
        }
        // Each network has working memory of its own, and this may be the whole one's last run.
        Map<String, Tensor> outputs = runner.load(whole).runAll(inputs, runner.cancellation());
        features = outputs.get(UnetGraph.DEEP_FEATURES);
        return outputs.values().iterator().next();
    }
}
