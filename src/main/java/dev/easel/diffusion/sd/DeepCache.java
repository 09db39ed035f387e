package dev.easel.diffusion.sd;

import static java.util.Objects.requireNonNull;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.model.DenoisingPass;
import dev.easel.diffusion.model.NetworkRunner;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The UNet for one prompt, where only some runs are whole and the others reuse their deep features (Ma et al., 2024). */
final class DeepCache {
    /** With fewer steps than this, each changes the picture too much for two in a row to be spared. */
    private static final int MANY_STEPS = 12;

    private final Blueprint whole;
    private final Blueprint shell;
    private final DenoisingPass pass;
    private final NetworkRunner runner;
    private final int interval;

    private @Nullable Tensor features;
    private int runs;

    DeepCache(Blueprint whole, Blueprint shell, DenoisingPass pass, NetworkRunner runner) {
        this.whole = whole;
        this.shell = shell;
        this.pass = pass;
        this.runner = runner;
        interval = pass.steps() >= MANY_STEPS ? 3 : 2;
    }

    Tensor run(Map<String, Tensor> inputs) {
        if (runs++ % interval != 0) {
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
