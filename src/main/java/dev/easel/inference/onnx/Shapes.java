package dev.easel.inference.onnx;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Shapes that are known only when a graph runs. */
final class Shapes {
    private Shapes() {}

    /** A weight as a matrix. Depending on {@code x} keeps ONNX Runtime from working on all at the start, and holding the results. */
    static String whenNeeded(Graph graph, String stored, int rows, String x) {
        String zero = graph.op("Min", graph.op("Shape", Map.of("end", 1), x), graph.integers(0));
        return graph.op("Reshape", stored, graph.op("Add", graph.integers(rows, -1), zero));
    }

    /** Circular padding of two neighbouring axes. The pads are in ONNX's order: both beginnings, then both ends. */
    static String wrapped(Graph graph, String x, int firstAxis, List<Integer> pads) {
        String result = x;
        for (int side = 0; side < 2; side++) {
            String axis = graph.integers(firstAxis + side);
            List<String> parts = new ArrayList<>();
            if (pads.get(side) > 0) {
                parts.add(graph.op(
                        "Slice", result, graph.integers(-pads.get(side)), graph.integers(Integer.MAX_VALUE), axis));
            }
            parts.add(result);
            if (pads.get(side + 2) > 0) {
                parts.add(graph.op("Slice", result, graph.integers(0), graph.integers(pads.get(side + 2)), axis));
            }
            result = graph.op("Concat", Map.of("axis", firstAxis + side), parts.toArray(String[]::new));
        }
        return result;
    }

    /** [batch, row, column, channel] with the border that a 3x3 convolution sees. */
    static String bordered(Graph graph, String cells) {
        return graph.has(Graph.Variation.CIRCULAR)
                ? wrapped(graph, cells, 1, List.of(1, 1, 1, 1))
                : graph.op("Pad", cells, graph.integers(0, 1, 1, 0, 0, 1, 1, 0));
    }

    /** Where the slice of a bordered axis ends that starts at {@code tap}. */
    static long endOfTap(int tap) {
        return tap == 2 ? Integer.MAX_VALUE : tap - 2;
    }

    /** The shape of {@code x} with another last axis. */
    static String withLastAxis(Graph graph, String x, int side) {
        return graph.op("Concat", Map.of("axis", 0), graph.op("Shape", Map.of("end", -1), x), graph.integers(side));
    }
}
