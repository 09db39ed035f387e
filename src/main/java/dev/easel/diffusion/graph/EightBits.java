package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Values;
import dev.easel.diffusion.weights.Weight;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Products in 8-bit integers. Each output channel's weights have a scale of their own. The activations share one, found
 * at every run, so they should come straight from a norm: elsewhere a few large values would crowd out the rest.
 */
final class EightBits {
    private static final float LARGEST = 127;

    private record Rounded(String values, String scale, String zero) {}

    private final Graph graph;
    /** Queries, keys and values are made from the same input. */
    private final Map<String, Rounded> known = new HashMap<>();

    EightBits(Graph graph) {
        this.graph = graph;
    }

    /** @param weight [to, from] */
    String linear(String x, Weight weight, Optional<Weight> bias) {
        Rounded rounded = known.computeIfAbsent(x, this::rounded);
        return product(rounded.values, rounded, weight, 1, bias);
    }

    /** A 3x3 convolution, padded by one: each cell's neighbours are laid side by side, and multiplied at once. */
    String convolve(String x, Weight weight, Optional<Weight> bias) {
        String cells = graph.op("Transpose", Map.of("perm", List.of(0, 2, 3, 1)), x);
        Rounded padded = rounded(
                graph.has(Graph.Variation.CIRCULAR)
                        ? Shapes.wrapped(graph, cells, 1, List.of(1, 1, 1, 1))
                        : graph.op("Pad", cells, graph.integers(0, 1, 1, 0, 0, 1, 1, 0)));
        long[] ends = {-2, -1, Integer.MAX_VALUE};
        List<String> taps = new ArrayList<>();
        for (int tap = 0; tap < 9; tap++) {
            taps.add(graph.op(
                    "Slice",
                    padded.values,
                    graph.integers(tap / 3, tap % 3),
                    graph.integers(ends[tap / 3], ends[tap % 3]),
                    graph.integers(1, 2)));
        }
        String result =
                product(graph.op("Concat", Map.of("axis", 3), taps.toArray(String[]::new)), padded, weight, 9, bias);
        return graph.op("Transpose", Map.of("perm", List.of(0, 3, 1, 2)), result);
    }

    private Rounded rounded(String x) {
        List<String> outputs = graph.opWithOutputs(3, "DynamicQuantizeLinear", x);
        return new Rounded(outputs.get(0), outputs.get(1), outputs.get(2));
    }

    private String product(String values, Rounded activations, Weight weight, int taps, Optional<Weight> bias) {
        List<String> parts = graph.converted(weight, source -> new RoundedRows(source, taps));
        return graph.fused(
                "MatMulIntegerToFloat",
                Map.of(),
                values,
                parts.get(0),
                activations.scale,
                parts.get(1),
                activations.zero,
                "",
                bias.map(graph::weight).orElse(""));
    }

    /** [to, from, tap] as bytes [tap and from, to], and what one unit stands for in each of {@code to}. */
    record RoundedRows(Weight source, int taps) implements Conversion {
        @Override
        public List<Part> parts() {
            return List.of(
                    new Part(Onnx.INT8, List.of(source.rowLength(), source.size(0))),
                    new Part(Onnx.FLOAT, List.of(source.size(0))));
        }

        @Override
        public void write(List<TensorOutput> outputs) {
            int rows = source.size(0);
            float[] row = new float[source.rowLength()];
            int from = row.length / taps;
            byte[] rounded = new byte[rows * row.length];
            float[] steps = new float[rows];
            try (Values values = source.open()) {
                for (int to = 0; to < rows; to++) {
                    values.read(to * row.length, row, 0, row.length);
                    steps[to] = largest(row) / LARGEST;
                    float perStep = 1 / steps[to];
                    for (int tap = 0; tap < taps; tap++) {
                        for (int channel = 0; channel < from; channel++) {
                            rounded[(tap * from + channel) * rows + to] =
                                    (byte) Math.rint(row[channel * taps + tap] * perStep);
                        }
                    }
                }
            }
            outputs.get(0).putBytes(0, ByteBuffer.wrap(rounded));
            outputs.get(1).putFloats(0, steps, 0, rows);
        }

        private static float largest(float[] values) {
            float most = 1e-20f;
            for (float value : values) {
                if (Math.abs(value) > most) {
                    most = Math.abs(value);
                }
            }
            return most;
        }
    }
}
