package dev.easel.diffusion.graph;

import static java.util.Objects.requireNonNullElse;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtProvider;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.providers.OrtCUDAProviderOptions;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** NVIDIA's GPUs. Denoisers run in fp16 and autoencoders in fp32, since some overflow in less. */
final class CudaProvider implements ExecutionProvider {
    @Override
    public String label() {
        return "CUDA";
    }

    @Override
    public Graph.Form choose(Graph.Form onCpu, Graph.Form onGpu) {
        return onGpu;
    }

    @Override
    public boolean isGpu() {
        return true;
    }

    @Override
    public boolean isPackaged() {
        // This switches telemetry off before anything else is asked of ONNX Runtime.
        Network.environment();
        return OrtEnvironment.getAvailableProviders().contains(OrtProvider.CUDA);
    }

    @Override
    public String requirements() {
        return "NVIDIA's driver, CUDA 12, cuDNN 9 and a package built with `-Pcuda`";
    }

    @Override
    public Optional<String> obstacle() {
        if (!isPackaged()) {
            return Optional.of("this package is built without it");
        }
        try {
            return convolvesRight() ? Optional.empty() : Optional.of("a trial convolution came out wrong");
        } catch (EaselException e) {
            return Optional.of(explained(Text.oneLine(
                    String.valueOf(requireNonNullElse(e.getCause(), e).getMessage()))));
        }
    }

    /** cuDNN is loaded only by the first convolution, so a session alone would prove nothing. */
    private boolean convolvesRight() {
        Graph graph = new Graph();
        String picture = graph.input("picture", Onnx.FLOAT, 1, 1, 3, 3);
        graph.output("sum", graph.op("Conv", picture, graph.input("kernel", Onnx.FLOAT, 1, 1, 3, 3)));
        Tensor counting = new Tensor(new float[] {1, 2, 3, 4, 5, 6, 7, 8, 9}, 1, 1, 3, 3);
        try (Network probe =
                Network.open(graph.toModel(file -> ""), Path.of("").toAbsolutePath(), this, Network.Loading.AS_BUILT)) {
            Tensor sum = probe.run(Map.of("picture", counting, "kernel", counting), new Cancellation());
            return Math.abs(sum.values()[0] - 285) < 1;
        }
    }

    private static String explained(String failure) {
        if (failure.contains("Failed to load shared library")) {
            // ONNX Runtime does not say which; these are the ones that its CUDA provider links to.
            return "one of libcuda, libcudart, libcublas and libcurand cannot be loaded";
        }
        // ONNX Runtime's messages start with places in its own source.
        return Text.shorten(failure.replaceFirst(".*(with error: |FAIL : |CUDA failure )", ""), 200);
    }

    @Override
    public void addTo(OrtSession.SessionOptions options) throws OrtException {
        // This says when a library is missing, where the options' own constructor would give no reason.
        try (OrtSession.SessionOptions trial = new OrtSession.SessionOptions()) {
            trial.addCUDA(0);
        }
        try (OrtCUDAProviderOptions cuda = new OrtCUDAProviderOptions(0)) {
            // The GPU is shared with an LLM, and each picture may have another size.
            cuda.add("arena_extend_strategy", "kSameAsRequested");
            cuda.add("cudnn_conv_algo_search", "HEURISTIC");
            options.addCUDA(cuda);
        }
    }

    @Override
    public String arena() {
        return "gpu:0";
    }
}
