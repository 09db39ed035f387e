package dev.easel.inference.onnx;

import ai.onnxruntime.platform.Fp16Conversions;
import dev.easel.inference.weights.Values;
import dev.easel.inference.weights.Weight;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;

/**
 * A weight rounded to 8 bits with a scale for every 32 values, as in GGUF's Q8_0, for MatMulNBits. The activations stay in fp16.
 *
 * @param side 1 for a matrix. A kernel [to, from, row, column] of side 3 becomes the matrix [row and to, column and from]
 */
record RoundedBlocks(Weight source, int side) implements Conversion {

    private static final int BLOCK = 32;
    private static final int LARGEST = 127;
    private static final int ZERO = 128;

    /** The fast kernel makes this many outputs at a time. */
    private static final int OUTPUT_TILE = 64;

    /** Narrower layers cost little, and often take in the picture or the time, or make the result. */
    private static final int NARROWEST = 320;

    static boolean suits(Graph graph, Weight weight) {
        return graph.roundsWeights()
                && Math.min(weight.size(0), weight.size(1)) >= NARROWEST
                && weight.size(0) % OUTPUT_TILE == 0
                && weight.size(1) % BLOCK == 0;
    }

    /** Along the last axis of {@code x}. */
    static String product(Graph graph, String x, Weight weight, int side) {
        List<String> parts = graph.converted(weight, source -> new RoundedBlocks(source, side));
        Map<String, Integer> sizes =
                Map.of("N", side * weight.size(0), "K", side * weight.size(1), "bits", 8, "block_size", BLOCK);
        return graph.fused("MatMulNBits", sizes, x, parts.get(0), parts.get(1));
    }

    /**
     * A 3x3 convolution of [batch, channel, row, column] that keeps the size. Each cell is multiplied with its left and right
     * neighbours for all three rows of the kernel at once, and the rows are added afterwards. Laying all nine side by side
     * would take three times the memory, and leave most of a GPU idle on a small plane.
     */
    static String convolution(Graph graph, String x, Weight kernel) {
        String padded = Shapes.bordered(graph, graph.op("Transpose", Map.of("perm", List.of(0, 2, 3, 1)), x));
        String[] columns = new String[3];
        for (int column = 0; column < 3; column++) {
            columns[column] = graph.op(
                    "Slice",
                    padded,
                    graph.integers(column),
                    graph.integers(Shapes.endOfTap(column)),
                    graph.integers(2));
        }
        String rows = product(graph, graph.op("Concat", Map.of("axis", 3), columns), kernel, 3);
        long to = kernel.size(0);
        String sum = "";
        for (int row = 0; row < 3; row++) {
            String part = graph.op(
                    "Slice",
                    rows,
                    graph.integers(row, row * to),
                    graph.integers(Shapes.endOfTap(row), (row + 1) * to),
                    graph.integers(1, 3));
            sum = row == 0 ? part : graph.op("Add", sum, part);
        }
        return graph.op("Transpose", Map.of("perm", List.of(0, 3, 1, 2)), sum);
    }

    @Override
    public List<Part> parts() {
        int rows = side * source.size(0);
        int blocks = side * source.size(1) / BLOCK;
        return List.of(
                new Part(Onnx.UINT8, List.of(rows, blocks, BLOCK)), new Part(Onnx.FLOAT16, List.of(rows, blocks)));
    }

    @Override
    public void write(List<TensorOutput> outputs) {
        int from = source.size(1);
        float[] stored = new float[source.rowLength()];
        float[] values = new float[side * from];
        byte[] codes = new byte[values.length];
        float[] scales = new float[values.length / BLOCK];
        try (Values all = source.open()) {
            for (int to = 0; to < source.size(0); to++) {
                all.read(to * stored.length, stored, 0, stored.length);
                for (int row = 0; row < side; row++) {
                    for (int column = 0; column < side; column++) {
                        for (int channel = 0; channel < from; channel++) {
                            values[column * from + channel] = stored[(channel * side + row) * side + column];
                        }
                    }
                    round(values, codes, scales);
                    int place = row * source.size(0) + to;
                    outputs.get(0).putBytes((long) place * codes.length, ByteBuffer.wrap(codes));
                    outputs.get(1).putFloats(place * scales.length, scales, 0, scales.length);
                }
            }
        }
    }

    private static void round(float[] values, byte[] codes, float[] scales) {
        for (int block = 0; block < scales.length; block++) {
            float largest = 0;
            for (int i = block * BLOCK; i < (block + 1) * BLOCK; i++) {
                largest = Math.max(largest, Math.abs(values[i]));
            }
            // The next fp16 up, so that no code passes its range where small scales are coarse.
            scales[block] = Fp16Conversions.fp16ToFloat((short) (Fp16Conversions.floatToFp16(largest / LARGEST) + 1));
            float perStep = 1 / scales[block];
            for (int i = block * BLOCK; i < (block + 1) * BLOCK; i++) {
                codes[i] = (byte) (int) (values[i] * perStep + (ZERO + 0.5f));
            }
        }
    }
}
