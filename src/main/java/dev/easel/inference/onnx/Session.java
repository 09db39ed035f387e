package dev.easel.inference.onnx;

import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** One of ONNX Runtime's sessions, with Easel's options and errors. */
final class Session implements AutoCloseable {
    /** CUDA's, cuBLAS's, the arena's, Dawn's, Vulkan's and Direct3D's words. A full card often shows as a lost one, or as an invalid buffer. */
    private static final Pattern OUT_OF_MEMORY = Pattern.compile(
            "(?i)out.?of.?(device.)?memory|ALLOC_FAILED|failed to allocate|max buffer size|maximum storage buffer|device.{0,10}lost|invalid buffer");

    private final OrtSession session;
    private final ExecutionProvider provider;

    private interface Opener {
        OrtSession open(OrtSession.SessionOptions options) throws OrtException;
    }

    /**
     * What ONNX Runtime may do to a graph while it loads it.
     *
     * @param rearranges whether it may choose the layout, which also fuses operators again that were spelled out
     * @param cpuNodes the names of the nodes that a GPU must leave to the CPU
     */
    record Loading(boolean optimises, boolean repacksWeights, boolean rearranges, List<String> cpuNodes) {
        static final Loading OPTIMISED = new Loading(true, true, true, List.of());
    }

    private Session(OrtSession session, ExecutionProvider provider) {
        this.session = session;
        this.provider = provider;
    }

    /** @param folder holds the files that the model names */
    static Session open(byte[] model, Path folder, ExecutionProvider provider, Loading loading) {
        return open(provider, loading, options -> {
            if (!loading.optimises) {
                options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.NO_OPT);
            }
            options.addConfigEntry("session.disable_prepacking", loading.repacksWeights ? "0" : "1");
            options.addConfigEntry("session.model_external_initializers_file_folder_path", folder.toString());
            return OnnxRuntime.environment().createSession(model, options);
        });
    }

    static Session open(Path model, ExecutionProvider provider) {
        return open(
                provider,
                Loading.OPTIMISED,
                options -> OnnxRuntime.environment().createSession(model.toString(), options));
    }

    private static Session open(ExecutionProvider provider, Loading loading, Opener opener) {
        OnnxRuntime.environment();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            // The next level takes ten times as long to load, for a few percent a step.
            options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.EXTENDED_OPT);
            // A planned block for each picture size would stay allocated beside the arena's own.
            options.setMemoryPatternOptimization(false);
            options.setIntraOpNumThreads(Runtime.getRuntime().availableProcessors());
            // Many operators take less time than waking a thread does. Spinning longer would hold up other programs.
            options.addConfigEntry("session.intra_op.allow_spinning", provider.isGpu() ? "0" : "1");
            options.addConfigEntry("session.intra_op.spin_duration_us", "50");
            options.addConfigEntry("session.set_denormal_as_zero", "1");
            Optional<Path> profiles = Variable.ORT_PROFILE.in(System.getenv());
            if (profiles.isPresent()) {
                options.enableProfiling(
                        profiles.get().resolve(Long.toString(System.nanoTime())).toString());
            }
            provider.addTo(options, loading);
            return new Session(opener.open(options), provider);
        } catch (OrtException e) {
            throw failure("load", e, provider);
        }
    }

    Map<String, Input> inputs() {
        Map<String, Input> inputs = new HashMap<>();
        try {
            session.getInputInfo().forEach((name, node) -> {
                TensorInfo info = (TensorInfo) node.getInfo();
                inputs.put(name, new Input(info.type, info.getShape().length == 0));
            });
        } catch (OrtException e) {
            throw failure("load", e, provider);
        }
        return inputs;
    }

    /** @param mayBeScalar whether it has no sides, or leaves them open */
    record Input(OnnxJavaType type, boolean mayBeScalar) {}

    /** @param release gives the working memory back afterwards */
    OrtSession.Result run(Map<String, OnnxTensor> feeds, boolean release, Cancellation cancellation)
            throws OrtException {
        try (OrtSession.RunOptions options = new OrtSession.RunOptions();
                Cancellation.Registration ignored = cancellation.onRequest(() -> terminate(options))) {
            if (release) {
                options.addRunConfigEntry("memory.enable_memory_arena_shrinkage", provider.arena());
            }
            return session.run(feeds, options);
        }
    }

    private void terminate(OrtSession.RunOptions options) {
        try {
            options.setTerminate(true);
        } catch (OrtException e) {
            throw failure("stop", e, provider);
        }
    }

    @Override
    public void close() {
        try {
            session.close();
        } catch (OrtException e) {
            throw failure("release", e, provider);
        }
    }

    static EaselException failure(String action, OrtException cause, ExecutionProvider provider) {
        if (provider.isGpu()
                && OUT_OF_MEMORY.matcher(String.valueOf(cause.getMessage())).find()) {
            return new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    Network.GPU_FULL,
                    "The GPU ran out of memory. Choose a smaller size or model.",
                    cause);
        }
        return new EaselException(
                EaselException.Kind.INTERNAL,
                "engine_failed",
                "ONNX Runtime could not %s the model (%s). Try a smaller size or another model."
                        .formatted(action, Text.reason(cause)),
                cause);
    }
}
