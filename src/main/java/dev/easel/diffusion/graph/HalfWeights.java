package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.ElementType;
import dev.easel.diffusion.weights.StoredWeight;
import dev.easel.diffusion.weights.Weight;
import java.util.function.UnaryOperator;

/** Weights that a file has in 16 bits stay so in a CPU's memory, and are widened when they are used. No value changes. */
final class HalfWeights {
    private final Graph graph;

    HalfWeights(Graph graph) {
        this.graph = graph;
    }

    record Stored(Graph graph, String name, int type) {
        /** @param part the weight, or some of it */
        String widened(String part) {
            return type == Onnx.FLOAT ? part : graph.cast(part, Onnx.FLOAT);
        }

        /** A whole matrix, which is widened only once {@code x} is there. */
        String widenedFor(String x, int rows) {
            return type == Onnx.FLOAT ? name : widened(Shapes.whenNeeded(graph, name, rows, x));
        }
    }

    /** @param layout rearranges the values */
    Stored stored(Weight weight, UnaryOperator<Weight> layout) {
        String name = graph.converted(weight, source -> new Conversion.Decoded(layout.apply(source), typeOf(source)))
                .get(0);
        return new Stored(graph, name, typeOf(weight));
    }

    /** The sum of a weight and a LoRA needs all of fp32. */
    private static int typeOf(Weight weight) {
        if (weight instanceof StoredWeight stored && stored.encoding() == ElementType.F16) {
            return Onnx.FLOAT16;
        }
        return weight instanceof StoredWeight stored && stored.encoding() == ElementType.BF16
                ? Onnx.BFLOAT16
                : Onnx.FLOAT;
    }
}
