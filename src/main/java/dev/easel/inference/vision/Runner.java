package dev.easel.inference.vision;

import dev.easel.base.Progress;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import java.util.Map;

/** Runs a {@link SmallNetwork}'s graphs for one question. Each is loaded at its first use. */
public record Runner(Networks networks, Progress progress) {
    /** Every output, by name and in order. */
    public Map<String, Tensor> runAll(Blueprint graph, Map<String, Tensor> inputs) {
        return networks.get(graph, progress.cancellation()).runAll(inputs, progress.cancellation());
    }

    /** The first output. */
    public Tensor run(Blueprint graph, String name, Tensor input) {
        return runAll(graph, Map.of(name, input)).values().iterator().next();
    }
}
