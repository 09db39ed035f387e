package dev.easel.diffusion.graph;

import java.util.Map;

/** Shapes that are known only when a graph runs. */
final class Shapes {
    private Shapes() {}

    /** A weight as a matrix. Depending on {@code x} keeps ONNX Runtime from working on all at the start, and holding the results. */
    static String whenNeeded(Graph graph, String stored, int rows, String x) {
        String zero = graph.op("Min", graph.op("Shape", Map.of("end", 1), x), graph.integers(0));
        return graph.op("Reshape", stored, graph.op("Add", graph.integers(rows, -1), zero));
    }

    /** The shape of {@code x} with another last axis. */
    static String withLastAxis(Graph graph, String x, int side) {
        return graph.op("Concat", Map.of("axis", 0), graph.op("Shape", Map.of("end", -1), x), graph.integers(side));
    }
}
