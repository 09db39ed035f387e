package dev.easel.inference.onnx;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import dev.easel.base.Cancellation;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** A graph loaded into ONNX Runtime. It holds native memory until it is closed. */
public final class Network implements AutoCloseable {
    /** The code of the error that a GPU without room gives. */
    public static final String GPU_FULL = "gpu_full";

    private final Map<String, Session.Input> inputs;
    private final ExecutionProvider provider;
    private final Runner runner;
    private final Runnable closer;

    private interface Runner {
        Map<String, Tensor> run(Map<String, OnnxTensor> feeds, boolean release, Cancellation cancellation)
                throws OrtException;
    }

    Network(Session session, ExecutionProvider provider) {
        this.provider = provider;
        inputs = session.inputs();
        closer = session::close;
        runner = (feeds, release, cancellation) -> {
            Map<String, Tensor> outputs = new LinkedHashMap<>();
            try (OrtSession.Result result = session.run(feeds, release, cancellation)) {
                result.forEach(output -> outputs.put(output.getKey(), Tensor.of((OnnxTensor) output.getValue())));
            }
            return outputs;
        };
    }

    /** It holds nothing between runs. */
    Network(Stages stages, Map<String, Session.Input> inputs, ExecutionProvider provider) {
        this.provider = provider;
        this.inputs = inputs;
        closer = () -> {};
        runner = (feeds, release, cancellation) -> stages.run(feeds, cancellation);
    }

    public static Network load(Graph graph, WeightCache cache, Cancellation cancellation) {
        return graph.load(cache, Device.CPU, cancellation);
    }

    public Set<String> inputNames() {
        return Collections.unmodifiableSet(inputs.keySet());
    }

    /** The first output. */
    public Tensor run(Map<String, Tensor> given, Cancellation cancellation) {
        return runAll(given, cancellation).values().iterator().next();
    }

    /** Like {@link #run}, and gives the working memory back afterwards: for a network that runs seldom and needs much. */
    public Tensor runOnce(Map<String, Tensor> given, Cancellation cancellation) {
        return runAll(given, true, cancellation).values().iterator().next();
    }

    /** Every output, by name and in order. Inputs are converted to the graph's types; those it lacks are left out. */
    public Map<String, Tensor> runAll(Map<String, Tensor> given, Cancellation cancellation) {
        return runAll(given, false, cancellation);
    }

    /** @param release gives the working memory back afterwards */
    public Map<String, Tensor> runAll(Map<String, Tensor> given, boolean release, Cancellation cancellation) {
        Map<String, OnnxTensor> feeds = new HashMap<>();
        try {
            for (Map.Entry<String, Tensor> input : given.entrySet()) {
                Session.Input wanted = inputs.get(input.getKey());
                if (wanted != null) {
                    feeds.put(input.getKey(), input.getValue().toOnnx(OnnxRuntime.environment(), wanted));
                }
            }
            return runner.run(feeds, release, cancellation);
        } catch (OrtException e) {
            throw Session.failure("run", e, provider);
        } finally {
            feeds.values().forEach(OnnxTensor::close);
            cancellation.check();
        }
    }

    @Override
    public void close() {
        closer.run();
    }
}
