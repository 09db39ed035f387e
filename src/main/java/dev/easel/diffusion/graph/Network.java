package dev.easel.diffusion.graph;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** A graph loaded into ONNX Runtime. It holds native memory until it is closed. */
public final class Network implements AutoCloseable {
    private static final OrtEnvironment ENVIRONMENT = quietEnvironment();

    private final OrtSession session;

    private Network(OrtSession session) {
        this.session = session;
    }

    public static Network load(Graph graph, WeightCache cache, Cancellation cancellation) {
        return cache.load(graph, cancellation, weights -> open(graph, weights.toAbsolutePath()));
    }

    private static Network open(Graph graph, Path weights) {
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            // The next level takes ten times as long to load, for a few percent a step.
            options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.EXTENDED_OPT);
            // A planned block for each picture size would stay allocated beside the arena's own.
            options.setMemoryPatternOptimization(false);
            options.setIntraOpNumThreads(Runtime.getRuntime().availableProcessors());
            options.addConfigEntry("session.intra_op.allow_spinning", "0");
            options.addConfigEntry("session.set_denormal_as_zero", "1");
            options.addConfigEntry(
                    "session.model_external_initializers_file_folder_path", String.valueOf(weights.getParent()));
            return new Network(
                    ENVIRONMENT.createSession(graph.toModel(String.valueOf(weights.getFileName())), options));
        } catch (OrtException e) {
            throw failure("load", e);
        }
    }

    public Tensor run(Map<String, Tensor> inputs, Cancellation cancellation) {
        Map<String, OnnxTensor> feeds = new HashMap<>();
        try {
            for (Map.Entry<String, Tensor> input : inputs.entrySet()) {
                feeds.put(input.getKey(), input.getValue().toOnnx(ENVIRONMENT));
            }
            return execute(feeds, cancellation);
        } catch (OrtException e) {
            throw failure("run", e);
        } finally {
            feeds.values().forEach(OnnxTensor::close);
        }
    }

    public Tensor runTokens(long[] ids, Cancellation cancellation) {
        try (OnnxTensor feed = OnnxTensor.createTensor(ENVIRONMENT, new long[][] {ids})) {
            return execute(Map.of("input_ids", feed), cancellation);
        } catch (OrtException e) {
            throw failure("run", e);
        }
    }

    private Tensor execute(Map<String, OnnxTensor> feeds, Cancellation cancellation) throws OrtException {
        try (OrtSession.RunOptions options = new OrtSession.RunOptions();
                Cancellation.Registration ignored = cancellation.onRequest(() -> terminate(options));
                OrtSession.Result result = session.run(feeds, options)) {
            OnnxTensor output = (OnnxTensor) result.get(0);
            FloatBuffer buffer = output.getFloatBuffer();
            float[] values = new float[buffer.remaining()];
            buffer.get(values);
            return new Tensor(values, output.getInfo().getShape());
        } finally {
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
