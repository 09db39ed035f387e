package dev.easel.diffusion.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.easel.diffusion.sampler.SeededNoise;
import dev.easel.diffusion.weights.Weight;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.Cancellation;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WinogradTest {
    private static final int FROM = 5;
    private static final int TO = 19;

    @ParameterizedTest
    @CsvSource({"8, 8, 1, 1", "1, 1, 1, 8", "7, 13, 1, 1", "21, 6, 1, 4", "5, 3, 2, 2", "16, 9, 2, 8"})
    void itGivesWhatAPlainConvolutionGives(int rows, int columns, int scale, int bands, @TempDir Path cache) {
        Weights weights =
                new Weights("test", Map.of("conv.weight", random(1, TO, FROM, 3, 3), "conv.bias", random(2, TO)));
        Graph graph = new Graph();
        Layers layers = new Layers(graph, weights);
        String x = graph.input("x", Onnx.FLOAT, 1, FROM, "rows", "columns");
        graph.output("plain", layers.convolution("conv", scale == 2 ? layers.doubled(x) : x));
        graph.output(
                "fast",
                new Winograd(graph)
                        .convolve(x, weights.get("conv.weight"), Optional.of(weights.get("conv.bias")), scale, bands));

        try (Network network = Network.load(graph, new WeightCache(cache), new Cancellation())) {
            Map<String, Tensor> results = network.runAll(
                    Map.of("x", new Tensor(random(3, FROM, rows, columns).read(), 1, FROM, rows, columns)),
                    new Cancellation());

            assertThat(results.get("fast").size(2)).isEqualTo(rows * scale);
            assertThat(results.get("fast").values())
                    .hasSize(TO * rows * columns * scale * scale)
                    .containsExactly(results.get("plain").values(), within(1e-3f));
        }
    }

    /** Moving a picture round its edges must only move the result, in each way of convolving. */
    @ParameterizedTest
    @CsvSource({"CPU, 1", "CPU, 2", "CPU_INT8, 1"})
    void circularConvolutionsHaveNoEdges(Graph.Form form, int scale, @TempDir Path cache) {
        int channels = 128;
        Weights weights = new Weights(
                "test",
                Map.of(
                        "conv.weight",
                        random(1, channels, channels, 3, 3),
                        "norm.weight",
                        random(2, channels),
                        "norm.bias",
                        random(3, channels)));
        Graph plain = Graph.of(form, Graph.Form.GPU, graph -> {
            Layers layers = new Layers(graph, weights);
            layers.planesTake(2);
            String x = layers.groupNorm("norm", graph.input("x", Onnx.FLOAT, 1, channels, "rows", "columns"), 1, 1e-5);
            graph.output("y", scale == 2 ? layers.doubledAndConvolved("conv", x) : layers.convolution("conv", x));
            return graph;
        });
        Tensor x = new Tensor(random(4, channels, 5, 7).read(), 1, channels, 5, 7);

        try (Network network = plain.with(Graph.Variation.CIRCULAR)
                .orElseThrow()
                .load(new WeightCache(cache), Device.CPU, new Cancellation())) {
            UnaryOperator<Tensor> convolved = input -> network.run(Map.of("x", input), new Cancellation());
            assertThat(Products.error(
                            convolved.apply(rolled(x, 2)).values(),
                            rolled(convolved.apply(x), 2 * scale).values()))
                    .isLessThan(1e-3);
        }
    }

    private static Tensor rolled(Tensor planes, int by) {
        int rows = planes.size(2);
        int columns = planes.size(3);
        float[] values = new float[planes.values().length];
        for (int i = 0; i < values.length; i++) {
            values[(i / (rows * columns) * rows + (i / columns + by) % rows) * columns + (i + by) % columns] =
                    planes.values()[i];
        }
        return planes.with(values);
    }

    private static Weight random(int seed, Integer... shape) {
        return new Weight.Derived(
                List.of(shape),
                "seed " + seed,
                () -> new SeededNoise(seed).next(Stream.of(shape).reduce(1, Math::multiplyExact)));
    }
}
