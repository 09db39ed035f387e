package dev.easel.diffusion;

import static java.util.Objects.requireNonNull;

import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.support.Cancellation;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** The denoising network over one pass. With a shell, only some runs are whole, and the others reuse their deep features. */
final class Unet {
    /** With fewer steps than this, each changes the picture too much for two in a row to be spared. */
    private static final int MANY_STEPS = 12;

    private final Network whole;
    private final Optional<Network> shell;
    private final int interval;
    private final BooleanSupplier inLastStep;
    /** For the prompt, and for its opposite. */
    private final Map<Boolean, Reusable> reusable = new HashMap<>();

    private record Reusable(Tensor features, int uses) {}

    /** @param inLastStep the working memory is then given back, since the VAE needs its own */
    Unet(Network whole, Optional<Network> shell, int steps, BooleanSupplier inLastStep) {
        this.inLastStep = inLastStep;
        this.whole = whole;
        this.shell = shell;
        interval = steps >= MANY_STEPS ? 3 : 2;
    }

    Set<String> inputNames() {
        return whole.inputNames();
    }

    Tensor run(Map<String, Tensor> inputs, boolean opposite, Cancellation cancellation) {
        Reusable earlier = reusable.get(opposite);
        if (shell.isEmpty()) {
            return inLastStep.getAsBoolean() ? whole.runOnce(inputs, cancellation) : whole.run(inputs, cancellation);
        }
        if (earlier == null || earlier.uses == interval) {
            Map<String, Tensor> outputs = whole.runAll(inputs, cancellation);
            reusable.put(opposite, new Reusable(requireNonNull(outputs.get(UnetGraph.DEEP_FEATURES)), 1));
            return outputs.values().iterator().next();
        }
        reusable.put(opposite, new Reusable(earlier.features, earlier.uses + 1));
        Map<String, Tensor> all = new HashMap<>(inputs);
        all.put(UnetGraph.DEEP_FEATURES, earlier.features);
        return shell.get().run(all, cancellation);
    }
}
