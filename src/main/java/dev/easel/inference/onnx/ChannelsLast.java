package dev.easel.inference.onnx;

import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** One picture as [1, row, column, channel], for a CPU. Convolutions and attention are then plain matrix products. */
final class ChannelsLast implements PictureLayers {
    /** With fewer channels, Winograd's transforms cost more than they save. */
    private static final int FEWEST_CHANNELS = 32;

    private final Graph graph;
    private final Weights weights;
    private final Layers layers;
    private final Winograd winograd;
    private final EightBits eightBits;
    private Winograd.Planes planes = Winograd.Planes.LARGE;

    ChannelsLast(Graph graph, Weights weights, Layers layers) {
        this.graph = graph;
        this.weights = weights;
        this.layers = layers;
        winograd = new Winograd(graph);
        eightBits = new EightBits(graph);
    }

    @Override
    public void expect(Winograd.Planes usual) {
        planes = usual;
    }

    @Override
    public String entered(String channelsFirst) {
        return graph.op("Transpose", Map.of("perm", List.of(0, 2, 3, 1)), channelsFirst);
    }

    @Override
    public String left(String x) {
        return graph.op("Transpose", Map.of("perm", List.of(0, 3, 1, 2)), x);
    }

    @Override
    public String joined(String first, String second) {
        return graph.op("Concat", Map.of("axis", 3), first, second);
    }

    @Override
    public String convolution(String path, String x) {
        return kernel(path).size(2) == 1
                ? layers.linear(path, x)
                : convolved(path, x, cells -> cells, Optional.empty());
    }

    @Override
    public String halved(String path, String x, List<Integer> pads) {
        winograd.forgetSize();
        return entered(layers.convolution(path, left(x), 2, pads));
    }

    @Override
    public String doubledAndConvolved(String path, String x) {
        if (suitsWinograd(path)) {
            return winograd.convolve(x, cells -> cells, kernel(path), bias(path), planes, 2);
        }
        winograd.forgetSize();
        return entered(layers.convolution(path, layers.doubled(left(x))));
    }

    @Override
    public String enlargedTo(String x, String other) {
        winograd.forgetSize();
        String result = x;
        for (int axis = 2; axis > 0; axis--) {
            Indices halves = Indices.side(graph, other, axis).range().over(2);
            result = graph.op("Gather", Map.of("axis", axis), result, halves.name());
        }
        return result;
    }

    @Override
    public String activatedAndConvolved(Norm norm, String path, String x, Optional<String> shift) {
        UnaryOperator<String> normal = normal(norm, x);
        return convolved(path, x, cells -> layers.silu(normal.apply(cells)), shift);
    }

    @Override
    public String normalSequence(Norm norm, String x) {
        int channels = weights.get(norm.path() + ".weight").size(0);
        return graph.op("Reshape", normal(norm, x).apply(x), graph.integers(1, -1, channels));
    }

    @Override
    public String toShapeOf(String picture, String sequence) {
        return graph.op("Reshape", sequence, graph.op("Shape", picture));
    }

    private String convolved(String path, String x, UnaryOperator<String> before, Optional<String> shift) {
        if (!suitsWinograd(path)) {
            String result = entered(layers.convolution(path, left(before.apply(x))));
            return shift.map(values -> layers.add(result, values)).orElse(result);
        }
        Optional<String> bias = bias(path);
        Optional<String> both = shift.map(values -> graph.op("Reshape", values, graph.integers(-1)))
                .map(values -> bias.map(own -> layers.add(own, values)).orElse(values))
                .or(() -> bias);
        Supplier<String> exact = () -> winograd.convolve(x, before, kernel(path), both, planes, 1);
        // On large planes Winograd's method saves about as much, and is exact.
        return planes.inBands
                ? exact.get()
                : eightBits.choose(kernel(path), () -> eightBits.convolve(before.apply(x), kernel(path), both), exact);
    }

    private boolean suitsWinograd(String path) {
        return kernel(path).size(2) == 3 && kernel(path).size(1) >= FEWEST_CHANNELS;
    }

    /** Measures {@code x}, and gives the norm as a scale and a shift of any of its cells. */
    private UnaryOperator<String> normal(Norm norm, String x) {
        String mean = groupMeans(x, norm.groups());
        String variance =
                graph.op("Sub", groupMeans(graph.op("Mul", x, x), norm.groups()), graph.op("Mul", mean, mean));
        String deviation =
                graph.op("Sqrt", layers.add(graph.op("Relu", graph.cast(variance, Onnx.FLOAT)), graph.floats((float)
                        norm.epsilon())));
        String scales = graph.op("Div", byGroup(norm, ".weight"), deviation);
        String shifts = graph.op("Sub", byGroup(norm, ".bias"), graph.op("Mul", graph.cast(mean, Onnx.FLOAT), scales));
        String scale = graph.op("Reshape", scales, graph.integers(-1));
        String shift = graph.op("Reshape", shifts, graph.integers(-1));
        return cells -> layers.add(graph.op("Mul", cells, scale), shift);
    }

    /** [group, 1]. Only each row is summed in fp32, since the variance is a small difference of two such means. */
    private String groupMeans(String x, int groups) {
        String rows = graph.cast(graph.op("ReduceMean", Map.of("axes", List.of(2)), x), Onnx.DOUBLE);
        String channels = graph.op("ReduceMean", Map.of("axes", List.of(1)), rows);
        return graph.op(
                "ReduceMean", Map.of("axes", List.of(1)), graph.op("Reshape", channels, graph.integers(groups, -1)));
    }

    private String byGroup(Norm norm, String parameter) {
        Weight weight = weights.get(norm.path() + parameter);
        return graph.op("Reshape", graph.weight(weight), graph.integers(norm.groups(), -1));
    }

    private Weight kernel(String path) {
        return weights.get(path + ".weight");
    }

    private Optional<String> bias(String path) {
        return layers.bias(path).map(graph::weight);
    }
}
