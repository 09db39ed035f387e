package dev.easel.inference.diffusion.model;

import dev.easel.base.Cancellation;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Runs networks for one picture, and loads each at its first use.
 *
 * @param watcher sees every output of {@link #run}
 */
public record NetworkRunner(Networks networks, Cancellation cancellation, Consumer<Map<String, Tensor>> watcher) {

    public NetworkRunner(Networks networks, Cancellation cancellation) {
        this(networks, cancellation, outputs -> {});
    }

    public Network load(Blueprint network) {
        return networks.get(network, cancellation);
    }

    /** Every output, by name and in order. */
    public Map<String, Tensor> runAll(Blueprint network, Map<String, Tensor> inputs) {
        return load(network).runAll(inputs, cancellation);
    }

    /**
     * The first output.
     *
     * @param release whether the working memory is given back afterwards
     */
    public Tensor run(Blueprint network, Map<String, Tensor> inputs, boolean release) {
        Map<String, Tensor> outputs = load(network).runAll(inputs, release, cancellation);
        watcher.accept(outputs);
        return outputs.values().iterator().next();
    }
}
