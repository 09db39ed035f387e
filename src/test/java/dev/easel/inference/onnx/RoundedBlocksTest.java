package dev.easel.inference.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Cancellation;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A GPU's graphs with 8-bit weights, run on the CPU. */
@Isolated
class RoundedBlocksTest {
    private static final int FROM = 352;
    private static final int TO = 320;

    @TempDir
    Path cache;

    @BeforeEach
    void pretend() {
        Device.REHEARSAL.use(
                new DeviceTraits(true, Set.of(), Set.of(), Set.of(DeviceTraits.Strength.QUANTISED_PRODUCTS)));
    }

    @AfterEach
    void restore() {
        Device.REHEARSAL.use(DeviceTraits.TRUSTED);
    }

    @ParameterizedTest
    @CsvSource({"1, 1, false", "5, 7, false", "5, 7, true"})
    void aConvolutionIsRightToItsEdges(int rows, int columns, boolean circular) {
        Graph graph = graph(
                Map.of("conv.weight", random(0.02, TO, FROM, 3, 3), "conv.bias", random(0.1, TO)),
                (layers, x) -> layers.convolution("conv", x));

        assertThat(error(
                        circular ? graph.with(Graph.Variation.CIRCULAR).orElseThrow() : graph,
                        random(1, 1, FROM, rows, columns)))
                .isBetween(0.002, 0.008);
    }

    @Test
    void weightsWhoseScalesAreSubnormalKeepTheirSigns() {
        Graph graph = graph(Map.of("linear.weight", random(1e-4, TO, FROM)), (layers, x) -> layers.linear("linear", x));

        assertThat(error(graph, random(100, 1, 1, 9, FROM))).isBetween(0.002, 0.008);
        assertThat(graph.weightBytesOn(Device.REHEARSAL)).isLessThan(TO * FROM * 11 / 10);
    }

    private static Graph graph(Map<String, Weight> weights, BiFunction<Layers, String, String> layer) {
        return Graph.of(Graph.Form.GPU_HALF, graph -> {
            String x = graph.narrowed(graph.input("x", Onnx.FLOAT, "a", "b", "c", "d"));
            graph.output("y", layer.apply(new Layers(graph, new Weights("test", weights)), x));
            return graph;
        });
    }

    private double error(Blueprint graph, Weight input) {
        float[] right = run(graph, Device.CPU, input);
        float[] found = run(graph, Device.REHEARSAL, input);
        return Math.sqrt(IntStream.range(0, right.length)
                        .mapToDouble(i -> Math.pow(found[i] - right[i], 2))
                        .sum()
                / IntStream.range(0, right.length)
                        .mapToDouble(i -> right[i] * right[i])
                        .sum());
    }

    private float[] run(Blueprint graph, Device device, Weight input) {
        Tensor x = new Tensor(
                input.read(), input.shape().stream().mapToLong(side -> side).toArray());
        try (Network network = graph.load(new WeightCache(cache), device, new Cancellation())) {
            return network.run(Map.of("x", x), new Cancellation()).values();
        }
    }

    private static Weight random(double deviation, Integer... shape) {
        return new Weight.Derived(List.of(shape), deviation + " " + List.of(shape), () -> {
            Random random = new Random(shape[0]);
            float[] values = new float[List.of(shape).stream().reduce(1, Math::multiplyExact)];
            IntStream.range(0, values.length).forEach(i -> values[i] = (float) (deviation * random.nextGaussian()));
            return values;
        });
    }
}
