package dev.easel.inference.onnx;

import dev.easel.base.Hashes;
import dev.easel.inference.weights.RotatedWeight;
import dev.easel.inference.weights.Values;
import dev.easel.inference.weights.Weight;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Products in 8-bit integers. Trained networks have a few channels far larger than the rest, which would crowd those out.
 * So each block of channels is first rotated, in the activations and the weights alike, which spreads them evenly
 * (Ashkboos et al., 2024). Each output channel's weights then get a scale of their own, and so does each token.
 */
final class EightBits {
    private static final float LARGEST = 127;
    private static final int UNSIGNED_ZERO = 128;
    private static final int LARGEST_BLOCK = 64;
    /** A narrower layer costs little, and often makes the result itself. */
    private static final int NARROWEST = 16;

    private record Rounded(String values, String scale, String zero) {}

    private final Graph graph;
    /** Queries, keys and values are made from the same input. */
    private final Map<String, Rounded> known = new HashMap<>();

    private final Map<Integer, String> rotations = new HashMap<>();

    EightBits(Graph graph) {
        this.graph = graph;
    }

    /** A layer's result, made in the way that the graph asks for. */
    String choose(Weight weight, Supplier<String> rounded, Supplier<String> exact) {
        if (!graph.allowsEightBits() || weight.size(0) < NARROWEST || weight.size(1) % NARROWEST != 0) {
            return exact.get();
        }
        String layer = Hashes.sha256(weight.original().identity()).substring(0, 12);
        if (!graph.rounding().measured()) {
            return graph.rounding().exactLayers().contains(layer) ? exact.get() : rounded.get();
        }
        String right = exact.get();
        String error = graph.op("ReduceSumSquare", graph.op("Sub", rounded.get(), right));
        String whole = graph.op("Add", graph.op("ReduceSumSquare", right), graph.floats(Float.MIN_NORMAL));
        graph.lastOutput(Rounding.ERROR + layer, graph.op("Div", error, whole));
        return right;
    }

    /** @param weight [to, from] */
    String linear(String x, Weight weight) {
        Rounded tokens = known.computeIfAbsent(x, any -> roundedByToken(rotated(x, weight)));
        // ONNX Runtime would apply the tokens' scales on one thread.
        String product = product(new Rounded(tokens.values, graph.floats(1), tokens.zero), weight, 1, "");
        return graph.op("Mul", product, tokens.scale);
    }

    /**
     * A 3x3 convolution of [1, row, column, channel], padded by one. Each cell's neighbours are laid side by side and
     * multiplied at once, so all cells share one scale.
     */
    String convolve(String x, Weight weight, Optional<String> bias) {
        List<String> padded =
                graph.opWithOutputs(3, "DynamicQuantizeLinear", Shapes.bordered(graph, rotated(x, weight)));
        List<String> taps = new ArrayList<>();
        for (int tap = 0; tap < 9; tap++) {
            taps.add(graph.op(
                    "Slice",
                    padded.get(0),
                    graph.integers(tap / 3, tap % 3),
                    graph.integers(Shapes.endOfTap(tap / 3), Shapes.endOfTap(tap % 3)),
                    graph.integers(1, 2)));
        }
        String neighbours = graph.op("Concat", Map.of("axis", 3), taps.toArray(String[]::new));
        return product(new Rounded(neighbours, padded.get(1), padded.get(2)), weight, 9, bias.orElse(""));
    }

    private static int blockOf(Weight weight) {
        return weight.size(1) % LARGEST_BLOCK == 0 ? LARGEST_BLOCK : NARROWEST;
    }

    private String rotated(String x, Weight weight) {
        int block = blockOf(weight);
        String rotation =
                rotations.computeIfAbsent(block, any -> graph.weight(new RotatedWeight(weight, block).rotation()));
        String blocks = graph.op("Reshape", x, graph.integers(-1, block));
        return graph.op("Reshape", graph.op("MatMul", blocks, rotation), graph.op("Shape", x));
    }

    private Rounded roundedByToken(String x) {
        String largest = graph.op("ReduceMax", Map.of("axes", List.of(-1)), graph.op("Abs", x));
        String step = graph.op("Div", graph.op("Max", largest, graph.floats(1e-20f)), graph.floats(LARGEST));
        String steps = graph.op("Mul", x, graph.op("Reciprocal", step));
        String zero = unsignedZero();
        return new Rounded(graph.op("QuantizeLinear", steps, graph.floats(1), zero), step, zero);
    }

    private String unsignedZero() {
        return graph.cast(graph.floats(UNSIGNED_ZERO), Onnx.UINT8);
    }

    /**
     * Without VNNI, pairs of products are added in 16 bits, which overflows. Taking each activation twice, by half its
     * weight each, gives VNNI's very sums, so that any processor can test them.
     */
    private String product(Rounded activations, Weight weight, int taps, String bias) {
        List<String> parts = graph.converted(weight, source -> new RotatedRows(source, taps));
        boolean direct = Device.CPU.suitsEightBits();
        return graph.fused(
                "MatMulIntegerToFloat",
                Map.of(),
                direct
                        ? activations.values
                        : graph.op("Concat", Map.of("axis", -1), activations.values, activations.values),
                direct ? parts.get(0) : inHalves(parts.get(0)),
                activations.scale,
                parts.get(1),
                activations.zero,
                "",
                bias);
    }

    private String inHalves(String bytes) {
        String whole = graph.cast(bytes, Onnx.INT64);
        String half = graph.op("Div", whole, graph.integers(2));
        return graph.cast(graph.op("Concat", Map.of("axis", 0), half, graph.op("Sub", whole, half)), Onnx.INT8);
    }

    /** [to, from, tap] as bytes [tap and from, to], and what one unit stands for in each of {@code to}. */
    record RotatedRows(Weight source, int taps) implements Conversion {
        @Override
        public List<Part> parts() {
            return List.of(
                    new Part(Onnx.INT8, List.of(source.rowLength(), source.size(0))),
                    new Part(Onnx.FLOAT, List.of(source.size(0))));
        }

        @Override
        public void write(List<TensorOutput> outputs) {
            int rows = source.size(0);
            float[] stored = new float[source.rowLength()];
            float[] row = new float[stored.length];
            int from = row.length / taps;
            byte[] rounded = new byte[rows * row.length];
            float[] steps = new float[rows];
            try (Values values = source.open()) {
                for (int to = 0; to < rows; to++) {
                    values.read(to * row.length, stored, 0, row.length);
                    for (int tap = 0; tap < taps; tap++) {
                        for (int channel = 0; channel < from; channel++) {
                            row[tap * from + channel] = stored[channel * taps + tap];
                        }
                    }
                    RotatedWeight.rotate(row, blockOf(source));
                    steps[to] = largest(row) / LARGEST;
                    float perStep = 1 / steps[to];
                    for (int index = 0; index < row.length; index++) {
                        rounded[index * rows + to] = (byte) Math.rint(row[index] * perStep);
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
