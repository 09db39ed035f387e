package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Weight;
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
        return product(rounded.values, rounded, weight, bias);
    }

    /** A 3x3 convolution, padded by one: each cell's neighbours are laid side by side, and multiplied at once. */
    String convolve(String x, Weight weight, Optional<Weight> bias) {
        String cells = graph.op("Transpose", Map.of("perm", List.of(0, 2, 3, 1)), x);
        Rounded padded = rounded(graph.op("Pad", cells, graph.integers(0, 1, 1, 0, 0, 1, 1, 0)));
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
        int from = weight.size(1);
        String result = product(
                graph.op("Concat", Map.of("axis", 3), taps.toArray(String[]::new)),
                padded,
                weight.mapped(List.of(weight.size(0), 9 * from), " tap first", values -> tapFirst(values, from)),
                bias);
        return graph.op("Transpose", Map.of("perm", List.of(0, 3, 1, 2)), result);
    }

    private Rounded rounded(String x) {
        List<String> outputs = graph.opWithOutputs(3, "DynamicQuantizeLinear", x);
        return new Rounded(outputs.get(0), outputs.get(1), outputs.get(2));
    }

    private String product(String values, Rounded activations, Weight weight, Optional<Weight> bias) {
        int rows = weight.size(0);
        return graph.fused(
                "MatMulIntegerToFloat",
                Map.of(),
                values,
                graph.weightInBytes(weight.mapped(weight.shape(), " in steps", all -> inSteps(all, rows))
                        .transposed()),
                activations.scale,
                graph.weight(weight.mapped(List.of(rows), " steps", all -> steps(all, rows))),
                activations.zero,
                "",
                bias.map(graph::weight).orElse(""));
    }

    /** What one unit stands for in each row. */
    private static float[] steps(float[] values, int rows) {
        int length = values.length / rows;
        float[] steps = new float[rows];
        for (int row = 0; row < rows; row++) {
            float most = 1e-20f;
            for (int index = row * length; index < (row + 1) * length; index++) {
                float size = Math.abs(values[index]);
                if (size > most) {
                    most = size;
                }
            }
            steps[row] = most / LARGEST;
        }
        return steps;
    }

    private static float[] inSteps(float[] values, int rows) {
        int length = values.length / rows;
        float[] steps = steps(values, rows);
        for (int row = 0; row < rows; row++) {
            float perStep = 1 / steps[row];
            for (int index = row * length; index < (row + 1) * length; index++) {
                values[index] = (float) Math.rint(values[index] * perStep);
            }
        }
        return values;
    }

    /** [to, from, tap] to [to, tap, from]. */
    private static float[] tapFirst(float[] values, int from) {
        float[] moved = new float[values.length];
        for (int start = 0; start < values.length; start += 9 * from) {
            for (int tap = 0; tap < 9; tap++) {
                for (int channel = 0; channel < from; channel++) {
                    moved[start + tap * from + channel] = values[start + channel * 9 + tap];
                }
            }
        }
        return moved;
    }
}
