package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Weight;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A 3x3 convolution by Winograd's F(4x4, 3x3) (Lavin and Gray, 2016), which needs a quarter of the multiplications.
 * ONNX Runtime has no such kernel for the CPU, so it is spelled out in gathers and matrix products. The kernel is
 * transformed at every run: stored so, it would take four times the memory.
 */
final class Winograd {
    private static final int OUT = 4;
    private static final int IN = 6;
    private static final double[][] DATA = {
        {4, 0, -5, 0, 1, 0},
        {0, -4, -4, 1, 1, 0},
        {0, 4, -4, -1, 1, 0},
        {0, -2, -1, 2, 1, 0},
        {0, 2, -1, -2, 1, 0},
        {0, 4, 0, -5, 0, 1}
    };
    private static final double[][] KERNEL = {
        {1 / 4.0, 0, 0},
        {-1 / 6.0, -1 / 6.0, -1 / 6.0},
        {-1 / 6.0, 1 / 6.0, -1 / 6.0},
        {1 / 24.0, 1 / 12.0, 1 / 6.0},
        {1 / 24.0, -1 / 12.0, 1 / 6.0},
        {0, 0, 1}
    };
    private static final double[][] RESULT = {
        {1, 1, 1, 1, 1, 0}, {0, 1, -1, 2, -2, 0}, {0, 1, 1, 4, 4, 0}, {0, 1, -1, 8, -8, 1}
    };

    private final Graph graph;
    private final IdentityHashMap<double[][], String> transforms = new IdentityHashMap<>();
    /** For the planes' present size, by the number of bands. */
    private final Map<Integer, Tiling> tilings = new HashMap<>();

    Winograd(Graph graph) {
        this.graph = graph;
    }

    /**
     * For one picture, padded by one.
     *
     * @param scale 2 to convolve the picture at twice its size, each value repeated
     * @param bands the tiles are worked in this many parts, one after the other, to bound the memory
     */
    String convolve(String x, Weight weight, Optional<Weight> bias, int scale, int bands) {
        String data = transforms.computeIfAbsent(DATA, this::bothAxes);
        String kernel = transforms.computeIfAbsent(KERNEL, this::bothAxes);
        String result = transforms.computeIfAbsent(RESULT, this::bothAxes);
        int from = weight.size(1);
        int to = weight.size(0);
        Tiling tiling = scale == 1
                ? tilings.computeIfAbsent(bands, any -> new Tiling(x, 1, bands))
                : new Tiling(x, scale, bands);
        String cells = graph.op("Transpose", graph.op("Reshape", x, graph.integers(from, -1)));
        // The last row stands for every place outside the picture.
        cells = graph.op("Pad", cells, graph.integers(0, 0, 1, 0));
        // Depending on the input keeps the kernels from being transformed, and held, long before their turn.
        String transform = graph.op(
                "Reshape",
                kernel,
                graph.op("Min", graph.integers(IN * IN, 9), graph.op("Add", tiling.rows, graph.integers(IN * IN))));
        String taps = graph.weight(weight.transposed(9).reshaped(9, from * to));
        String kernels = graph.op("Reshape", graph.op("MatMul", transform, taps), graph.integers(IN * IN, from, to));

        String[] parts = new String[bands];
        for (int band = 0; band < bands; band++) {
            String tiles = graph.op("Gather", cells, tiling.sources.get(band));
            String spectra = graph.op(
                    "Reshape",
                    graph.op("MatMul", data, graph.op("Reshape", tiles, graph.integers(IN * IN, -1))),
                    graph.integers(IN * IN, -1, from));
            String products = graph.op("Reshape", graph.op("MatMul", spectra, kernels), graph.integers(IN * IN, -1));
            parts[band] = graph.op("Reshape", graph.op("MatMul", result, products), graph.integers(-1, to));
        }
        String all = bands == 1 ? parts[0] : graph.op("Concat", Map.of("axis", 0), parts);
        String planes = graph.op("Transpose", graph.op("Gather", all, tiling.places));
        String picture = graph.op("Reshape", planes, joined(graph.integers(1, to), tiling.rows, tiling.columns));
        return bias.map(values -> graph.op("Add", picture, graph.weight(values.reshaped(to, 1, 1))))
                .orElse(picture);
    }

    /** To be called whenever the planes change their size. */
    void forgetSize() {
        tilings.clear();
    }

    /** Where each tile's values come from, and where each of the result's lies among the tiles. */
    private final class Tiling {
        final String rows;
        final String columns;
        /** For each band, [value of a tile, 1, tile]. */
        final List<String> sources;

        final String places;

        Tiling(String x, int scale, int bands) {
            String storedRows = graph.op("Shape", Map.of("start", 2, "end", 3), x);
            String storedColumns = graph.op("Shape", Map.of("start", 3), x);
            rows = with("Mul", storedRows, scale);
            columns = with("Mul", storedColumns, scale);
            String across = roundedUp(columns, OUT);
            String down = with("Mul", roundedUp(rows, OUT * bands), bands);
            String outside = graph.op("Mul", storedRows, storedColumns);

            String rowStarts = shaped(reach(down, rows, scale, storedColumns, outside), IN, 1, -1, 1);
            String inRow = shaped(reach(across, columns, scale, graph.integers(1), outside), 1, IN, 1, -1);
            String all = shaped(graph.op("Min", graph.op("Add", rowStarts, inRow), outside), IN * IN, bands, -1);
            sources = IntStream.range(0, bands)
                    .mapToObj(band -> graph.op("Gather", Map.of("axis", 1), all, graph.integers(band)))
                    .toList();

            String bandRows = with("Div", down, bands);
            String perBand = graph.op("Mul", bandRows, across);
            String y = range(rows);
            String tileRow = with("Div", y, OUT);
            String earlierBands = with("Mul", graph.op("Div", tileRow, bandRows), OUT * OUT);
            String rowPlace = graph.op(
                    "Add",
                    graph.op("Mul", graph.op("Add", earlierBands, with("Mul", with("Mod", y, OUT), OUT)), perBand),
                    graph.op("Mul", graph.op("Mod", tileRow, bandRows), across));
            String column = range(columns);
            String columnPlace =
                    graph.op("Add", graph.op("Mul", with("Mod", column, OUT), perBand), with("Div", column, OUT));
            places = shaped(graph.op("Add", shaped(rowPlace, -1, 1), columnPlace), -1);
        }

        /** Along one axis, [value of a tile, tile]: the stored position times the stride, or {@code outside}. */
        private String reach(String tiles, String length, int scale, String stride, String outside) {
            String at =
                    graph.op("Add", shaped(graph.integers(-1, 0, 1, 2, 3, 4), IN, 1), with("Mul", range(tiles), OUT));
            if (graph.has(Graph.Variation.CIRCULAR)) {
                return graph.op(
                        "Mul", with("Div", graph.op("Mod", graph.op("Add", at, length), length), scale), stride);
            }
            String within = graph.op("And", with("Greater", at, -1), graph.op("Less", at, length));
            return graph.op("Where", within, graph.op("Mul", with("Div", at, scale), stride), outside);
        }

        private String range(String count) {
            return graph.op(
                    "Range",
                    graph.op("Squeeze", graph.integers(0)),
                    graph.op("Squeeze", count),
                    graph.op("Squeeze", graph.integers(1)));
        }

        private String roundedUp(String value, int unit) {
            return with("Div", with("Add", value, unit - 1), unit);
        }

        private String with(String operator, String value, long number) {
            return graph.op(operator, value, graph.integers(number));
        }

        private String shaped(String value, long... sides) {
            return graph.op("Reshape", value, graph.integers(sides));
        }
    }

    private String joined(String... sides) {
        return graph.op("Concat", Map.of("axis", 0), sides);
    }

    /** The Kronecker product of a transform with itself, which applies it to a flattened tile. */
    private String bothAxes(double[][] transform) {
        int rows = transform.length;
        int columns = transform[0].length;
        float[] values = new float[rows * rows * columns * columns];
        for (int index = 0; index < values.length; index++) {
            int row = index / (columns * columns);
            int column = index % (columns * columns);
            values[index] = (float) (transform[row / rows][column / columns] * transform[row % rows][column % columns]);
        }
        return graph.op("Reshape", graph.floats(values), graph.integers((long) rows * rows, -1));
    }
}
