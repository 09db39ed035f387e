package dev.easel.diffusion.graph;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** A graph loaded into ONNX Runtime. It holds native memory until it is closed. */
public final class Network implements AutoCloseable {
    private static final OrtEnvironment ENVIRONMENT = quietEnvironment();

    private final OrtSession session;
    private final String arenas;
    private final Map<String, TensorInfo> inputs = new HashMap<>();

    private interface Opener {
        OrtSession open(OrtSession.SessionOptions options) throws OrtException;
    }

    /** What ONNX Runtime may do to a graph while it loads it. */
    record Loading(boolean optimises, boolean repacksWeights) {
        static final Loading OPTIMISED = new Loading(true, true);
        static final Loading AS_BUILT = new Loading(false, true);
    }

    private Network(OrtSession session, ExecutionProvider provider) throws OrtException {
        arenas = provider.arena();
        this.session = session;
        session.getInputInfo().forEach((name, node) -> inputs.put(name, (TensorInfo) node.getInfo()));
    }

    public static Network load(Graph graph, WeightCache cache, Cancellation cancellation) {
        return graph.load(cache, Device.CPU, cancellation);
    }

    /** @param folder holds the files that the model names */
    static Network open(byte[] model, Path folder, ExecutionProvider provider, Loading loading) {
        return open(provider, options -> {
            if (!loading.optimises) {
                options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.NO_OPT);
            }
            options.addConfigEntry("session.disable_prepacking", loading.repacksWeights ? "0" : "1");
            options.addConfigEntry("session.model_external_initializers_file_folder_path", folder.toString());
            return ENVIRONMENT.createSession(model, options);
        });
    }

    static OrtEnvironment environment() {
        return ENVIRONMENT;
    }

    static Network open(Path model, ExecutionProvider provider) {
        return open(provider, options -> ENVIRONMENT.createSession(model.toString(), options));
    }

    private static Network open(ExecutionProvider provider, Opener opener) {
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            // The next level takes ten times as long to load, for a few percent a step.
            options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.EXTENDED_OPT);
            // A planned block for each picture size would stay allocated beside the arena's own.
            options.setMemoryPatternOptimization(false);
            options.setIntraOpNumThreads(Runtime.getRuntime().availableProcessors());
            options.addConfigEntry("session.intra_op.allow_spinning", "0");
            options.addConfigEntry("session.set_denormal_as_zero", "1");
            provider.addTo(options);
            return new Network(opener.open(options), provider);
        } catch (OrtException e) {
            throw failure("load", e);
        }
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

    public Tensor runTokens(long[] ids, Cancellation cancellation) {
        return run(Map.of("input_ids", Tensor.ofTokens(ids)), cancellation);
    }

    /** @param release gives the working memory back afterwards */
    public Map<String, Tensor> runAll(Map<String, Tensor> given, boolean release, Cancellation cancellation) {
        Map<String, OnnxTensor> feeds = new HashMap<>();
        try (OrtSession.RunOptions options = new OrtSession.RunOptions();
                Cancellation.Registration ignored = cancellation.onRequest(() -> terminate(options))) {
            for (Map.Entry<String, Tensor> input : given.entrySet()) {
                TensorInfo wanted = inputs.get(input.getKey());
                if (wanted != null) {
                    feeds.put(input.getKey(), input.getValue().toOnnx(ENVIRONMENT, wanted));
                }
            }
            if (release) {
                options.addRunConfigEntry("memory.enable_memory_arena_shrinkage", arenas);
            }
            Map<String, Tensor> outputs = new LinkedHashMap<>();
            try (OrtSession.Result result = session.run(feeds, options)) {
                result.forEach(output -> outputs.put(output.getKey(), Tensor.of((OnnxTensor) output.getValue())));
            }
            return outputs;
        } catch (OrtException e) {
            throw failure("run", e);
        } finally {
            feeds.values().forEach(OnnxTensor::close);
            cancellation.check();
        }
    }

    @Override
    public void close() {
        try {
            session.close();
        } catch (OrtException e) {
            throw failure("release", e);
        }
    }

    private static void terminate(OrtSession.RunOptions options) {
        try {
            options.setTerminate(true);
        } catch (OrtException e) {
            throw failure("stop", e);
        }
    }

    private static OrtEnvironment quietEnvironment() {
        OrtEnvironment environment = OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL, "easel");
        try {
            environment.setTelemetry(false);
        } catch (OrtException e) {
            throw new IllegalStateException("ONNX Runtime would not switch its telemetry off", e);
        }
        return environment;
    }

    private static EaselException failure(String action, OrtException cause) {
        return new EaselException(
                EaselException.Kind.INTERNAL,
                "engine_failed",
                "ONNX Runtime could not %s the model (%s). Try a smaller size or another model."
                        .formatted(action, Text.reason(cause)),
                cause);
    }
}
