package dev.easel.inference.onnx;

import static java.util.Objects.requireNonNullElse;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtProvider;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.providers.OrtCUDAProviderOptions;
import dev.easel.base.Text;
import java.io.File;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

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
        OnnxRuntime.environment();
        return OrtEnvironment.getAvailableProviders().contains(OrtProvider.CUDA);
    }

    @Override
    public String requirements() {
        return "NVIDIA's driver, and the libraries that `easel devices install cuda` fetches";
    }

    @Override
    public Optional<String> obstacle() {
        if (!isPackaged()) {
            return Optional.of("this package is built without it");
        }
        return TrialConvolution.failure(Device.CUDA).map(CudaProvider::explained);
    }

    private static String explained(String failure) {
        if (!failure.contains("Failed to load shared library")) {
            return Text.shorten(failure, 200);
        }
        // ONNX Runtime does not say which, and the system's loader does.
        String library = System.getProperty("os.name").startsWith("Windows")
                ? "onnxruntime_providers_cuda.dll"
                : "libonnxruntime_providers_cuda.so";
        String missing = missingFor(library);
        return missing.matches("libcuda\\.so.*")
                ? "NVIDIA's driver (%s) is not installed".formatted(missing)
                : missing + " cannot be loaded";
    }

    /** ONNX Runtime has unpacked the provider into a folder of the temporary one. */
    private static String missingFor(String library) {
        for (File folder : requireNonNullElse(
                new File(System.getProperty("java.io.tmpdir"))
                        .listFiles((parent, name) -> name.startsWith("onnxruntime-java")),
                new File[0])) {
            try {
                if (new File(folder, library).exists()) {
                    System.load(new File(folder, library).getAbsolutePath());
                }
            } catch (UnsatisfiedLinkError e) {
                Matcher name = Pattern.compile("(lib[\\w.]+): cannot open shared object")
                        .matcher(String.valueOf(e.getMessage()));
                if (name.find()) {
                    return name.group(1);
                }
            }
        }
        return "one of libcuda, libcudart, libcublas and libcurand";
    }

    @Override
    public void addTo(OrtSession.SessionOptions options, Session.Loading loading) throws OrtException {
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
