package dev.easel.inference.onnx;

import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The layers that networks share. Each takes its weights by their module's path. */
public final class Layers {
    private static final double EPSILON = 1e-5;
    private static final List<Integer> NO_PADS = List.of(0, 0, 0, 0);

    private final Graph graph;
    private final Weights weights;
    private final EightBits eightBits;
    private final Linear linear;

    public Layers(Graph graph, Weights weights) {
        this(graph, weights, false);
    }

    private Layers(Graph graph, Weights weights, boolean keepsHalves) {
        this.graph = graph;
        this.weights = weights;
        eightBits = new EightBits(graph);
        linear = new Linear(graph, keepsHalves && graph.isForCpu());
    }

    /** On a CPU, linear layers then each keep a {@link HalfWeight}. */
    public static Layers sparingMemory(Graph graph, Weights weights) {
        return new Layers(graph, weights, true);
    }

    public String add(String first, String second) {
        return graph.op("Add", first, second);
    }

    public String linear(String path, String x) {
        return linear(x, weights.get(path + ".weight"), bias(path));
    }

    public String linear(String x, Weight weight, Optional<Weight> bias) {
        String product = eightBits.choose(weight, () -> eightBits.linear(x, weight), () -> linear.product(x, weight));
        return bias.map(values -> add(product, graph.weight(values))).orElse(product);
    }

    Optional<Weight> bias(String path) {
        return Optional.ofNullable(weights.tensors().get(path + ".bias"));
    }

    public String convolution(String path, String x) {
        Weight kernel = weights.get(path + ".weight");
        if (graph.form() == Graph.Form.GPU_HALF && kernel.size(2) == 3 && RoundedBlocks.suits(graph, kernel)) {
            String result = RoundedBlocks.convolution(graph, x, kernel);
            return weights.has(path + ".bias") ? add(result, perChannel(path + ".bias")) : result;
        }
        int padding = kernel.size(2) / 2;
        return convolution(path, x, 1, List.of(padding, padding, padding, padding));
    }

    public String convolution(String path, String x, int stride, List<Integer> pads) {
        if (graph.has(Graph.Variation.CIRCULAR) && !pads.equals(NO_PADS)) {
            return convolution(path, Shapes.wrapped(graph, x, 2, pads), stride, NO_PADS);
        }
        Map<String, ?> attributes = Map.of("strides", List.of(stride, stride), "pads", pads);
        String kernel = parameter(path + ".weight");
        return bias(path)
                .map(values -> graph.op("Conv", attributes, x, kernel, graph.weight(values)))
                .orElseGet(() -> graph.op("Conv", attributes, x, kernel));
    }

    /** A 3x3 convolution that halves the sides. */
    public String halved(String path, String x) {
        return convolution(path, x, 2, List.of(1, 1, 1, 1));
    }

    public String silu(String x) {
        return graph.fused("QuickGelu", Map.of("alpha", 1.0), x);
    }

    public String leakyRelu(String x, float slope) {
        return graph.isForCpu()
                ? graph.op("LeakyRelu", Map.of("alpha", (double) slope), x)
                : leaking(x, graph.narrowed(graph.floats(slope)));
    }

    /** With a learned slope for each channel. */
    public String prelu(String path, String x) {
        String slopes = perChannel(path + ".weight");
        return graph.isForCpu() ? graph.op("PRelu", x, slopes) : leaking(x, slopes);
    }

    /** A GPU gets only operators that it has been checked on. */
    private String leaking(String x, String slope) {
        String positive = graph.op("Relu", x);
        return add(positive, graph.op("Mul", graph.op("Sub", x, positive), slope));
    }

    public String layerNorm(String path, String x) {
        String scale = parameter(path + ".weight");
        String shift = parameter(path + ".bias");
        // On a CPU this operator is several times as fast. Doubling x only asks for four times the epsilon.
        return graph.isForCpu()
                ? graph.fused("SkipLayerNormalization", Map.of("epsilon", 4 * EPSILON), x, x, scale, shift)
                : graph.op("LayerNormalization", Map.of("epsilon", EPSILON), x, scale, shift);
    }

    /** Over the last axis. */
    public String rmsNorm(String weightName, String x, double epsilon) {
        return graph.op("SimplifiedLayerNormalization", Map.of("epsilon", epsilon), x, parameter(weightName));
    }

    public String attention(String path, String x, String context, int heads) {
        String attended = attend(
                linear(path + ".to_q", x),
                linear(path + ".to_k", context),
                linear(path + ".to_v", context),
                heads,
                weights.get(path + ".to_q.weight").size(0) / heads);
        return linear(path + ".to_out.0", attended);
    }

    /** In the precision of the products. */
    public String attend(String queries, String keys, String values, int heads, int headWidth) {
        Map<String, Integer> attributes = Map.of("num_heads", heads);
        return headWidth > graph.provider().widestFusedHead() || graph.replaces("MultiHeadAttention")
                ? PlainOperators.build(graph, "MultiHeadAttention", attributes, List.of(queries, keys, values))
                : linear.restored(graph.fused(
                        "MultiHeadAttention",
                        attributes,
                        linear.narrowed(queries),
                        linear.narrowed(keys),
                        linear.narrowed(values)));
    }

    /** [batch, channel, height, width] to [batch, position, channel]. */
    public String toSequence(String x) {
        return graph.op(
                "Transpose", Map.of("perm", List.of(0, 2, 1)), graph.op("Reshape", x, graph.integers(0, 0, -1)));
    }

    public String doubled(String x) {
        return nearest(x, "", graph.floats(1, 1, 2, 2));
    }

    public String parameter(String name) {
        return graph.weight(weights.get(name));
    }

    String nearest(String... operands) {
        return graph.op(
                "Resize",
                Map.of("mode", "nearest", "nearest_mode", "floor", "coordinate_transformation_mode", "asymmetric"),
                operands);
    }

    String perChannel(String name) {
        Weight weight = weights.get(name);
        return graph.weight(weight.reshaped(weight.size(0), 1, 1));
    }
}
