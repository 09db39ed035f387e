package dev.easel.diffusion.graph;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** Where networks run, and so in what form their graphs are built. */
public enum Device {
    CPU,
    /** Denoisers in fp16 and autoencoders in fp32, since some overflow in less. Text encoders stay on the CPU. */
    CUDA,
    /** The graphs of {@link #CUDA} on the CPU, to test them where there is no GPU. */
    REHEARSAL;

    /** Why CUDA cannot be used; empty when a real convolution has run on it and come out right. */
    public static Optional<String> obstacleToCuda() {
        if (!isCudaPackaged()) {
            return Optional.of("this package is built without it");
        }
        Graph graph = new Graph();
        String picture = graph.input("picture", Onnx.FLOAT, 1, 1, 3, 3);
        graph.output("sum", graph.op("Conv", picture, graph.input("kernel", Onnx.FLOAT, 1, 1, 3, 3)));
        Tensor counting = new Tensor(new float[] {1, 2, 3, 4, 5, 6, 7, 8, 9}, 1, 1, 3, 3);
        // cuDNN is loaded only by the first convolution, so a session alone would prove nothing.
        try (Network probe = Network.open(graph.toModel(file -> ""), Path.of("").toAbsolutePath(), CUDA, false)) {
            float sum = probe.run(Map.of("picture", counting, "kernel", counting), new Cancellation())
                    .values()[0];
            return Math.abs(sum - 285) < 1 ? Optional.empty() : Optional.of("a trial convolution came out wrong");
        } catch (EaselException e) {
            String said = Text.oneLine(
                    String.valueOf(requireNonNullElse(e.getCause(), e).getMessage()));
            if (said.contains("Failed to load shared library")) {
                // ONNX Runtime does not say which; these are the ones that its CUDA provider links to.
                return Optional.of("one of libcuda, libcudart, libcublas and libcurand cannot be loaded");
            }
            // ONNX Runtime's messages start with places in its own source.
            return Optional.of(Text.shorten(said.replaceFirst(".*(with error: |FAIL : |CUDA failure )", ""), 200));
        }
    }

    /** Without VNNI, ONNX Runtime's 8-bit products overflow their 16-bit sums, and gain little. Only Linux tells. */
    public boolean suitsEightBits() {
        try {
            return this == CPU
                    && Files.readString(Path.of("/proc/cpuinfo"), ISO_8859_1).matches("(?s).* avx(512)?_vnni\\b.*");
        } catch (IOException e) {
            return false;
        }
    }

    public static boolean isCudaPackaged() {
        return Network.hasCudaProvider();
    }
}
