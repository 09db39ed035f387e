package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Weight;
import dev.easel.diffusion.weights.Weights;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The layers that networks share. Each takes its weights by their module's path. */
public final class Layers {
    private static final List<Integer> NO_PADS = List.of(0, 0, 0, 0);

    private final Graph graph;
    private final Weights weights;
    private final Winograd winograd;
    private final EightBits eightBits;
    private final Linear linear;
    /** The values whose range a norm has just evened out. */
    private final Set<String> normalised = new HashSet<>();

    private int bands;

    public Layers(Graph graph, Weights weights) {
        this.graph = graph;
        this.weights = weights;
        winograd = new Winograd(graph);
        eightBits = new EightBits(graph);
        linear = new Linear(graph);
    }

    /**
     * Says how large the planes are from here on.
     *
     * @param count into how many bands a fast convolution parts them; 0 where they are too small for it to pay
     */
    public void planesTake(int count) {
        bands = graph.isForCpu() ? count : 0;
    }

    public String add(String first, String second) {
        return graph.op("Add", first, second);
    }

    public String linear(String path, String x) {
        return linear(x, weights.get(path + ".weight"), bias(path));
    }

    public String linear(String x, Weight weight, Optional<Weight> bias) {
        if (bearsRounding(x, weight)) {
            return eightBits.linear(x, weight, bias);
        }
        String product = linear.product(x, weight);
        return bias.map(values -> add(product, graph.weight(values))).orElse(product);
    }

    private Optional<Weight> bias(String path) {
        return Optional.ofNullable(weights.tensors().get(path + ".bias"));
    }

    /** The narrow last layer makes the result itself, and costs little. */
    private boolean bearsRounding(String x, Weight weight) {
        return graph.allowsEightBits() && normalised.contains(x) && weight.size(0) >= 16;
    }

    private String markedNormal(String value) {
        normalised.add(value);
        return value;
    }

    private String asNormalAs(String source, String value) {
        return normalised.contains(source) ? markedNormal(value) : value;
    }

    public String convolution(String path, String x) {
        Weight weight = weights.get(path + ".weight");
        if (weight.size(2) == 3 && bearsRounding(x, weight)) {
            return eightBits.convolve(x, weight, bias(path));
        }
        if (isWorthTransforming(path)) {
            return transformed(path, x, 1);
        }
        int padding = weight.size(2) / 2;
        return convolution(path, x, 1, List.of(padding, padding, padding, padding));
    }

    public String convolution(String path, String x, int stride, List<Integer> pads) {
        if (graph.has(Graph.Variation.CIRCULAR) && !pads.equals(NO_PADS)) {
            return convolution(path, Shapes.wrapped(graph, x, 2, pads), stride, NO_PADS);
        }
        Map<String, ?> attributes = Map.of("strides", List.of(stride, stride), "pads", pads);
        if (stride > 1) {
            winograd.forgetSize();
        }
        String kernel = parameter(path + ".weight");
        return bias(path)
                .map(values -> graph.op("Conv", attributes, x, kernel, graph.weight(values)))
                .orElseGet(() -> graph.op("Conv", attributes, x, kernel));
    }

    /** A convolution of the picture at twice its size. */
    public String doubledAndConvolved(String path, String x) {
        return isWorthTransforming(path) ? transformed(path, x, 2) : convolution(path, doubled(x));
    }

    /** With few channels, the transforms cost more than they save. */
    private boolean isWorthTransforming(String path) {
        Weight weight = weights.get(path + ".weight");
        return bands > 0 && weight.size(2) == 3 && Math.min(weight.size(0), weight.size(1)) >= 128;
    }

    private String transformed(String path, String x, int scale) {
        if (scale > 1) {
            winograd.forgetSize();
        }
        return winograd.convolve(x, weights.get(path + ".weight"), bias(path), scale, bands);
    }

    /** A 3x3 convolution that halves the sides. */
    public String halved(String path, String x) {
        return convolution(path, x, 2, List.of(1, 1, 1, 1));
    }

    public String silu(String x) {
        return asNormalAs(x, graph.fused("QuickGelu", Map.of("alpha", 1.0), x));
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
        return markedNormal(graph.op(
                "LayerNormalization",
                Map.of("epsilon", 1e-5),
                x,
                parameter(path + ".weight"),
                parameter(path + ".bias")));
    }

    /** Over the last axis. */
    public String rmsNorm(String weightName, String x, double epsilon) {
        return graph.op("SimplifiedLayerNormalization", Map.of("epsilon", epsilon), x, parameter(weightName));
    }

    /** The CPU has no GroupNorm operator; with each group as one row, an instance norm does the same. */
    public String groupNorm(String path, String x, int groups, double epsilon) {
        float[] ones = new float[groups];
        Arrays.fill(ones, 1);
        String rows = graph.op("Reshape", x, graph.integers(0, groups, -1));
        String normal = graph.op(
                "InstanceNormalization",
                Map.of("epsilon", epsilon),
                rows,
                graph.narrowed(graph.floats(ones)),
                graph.narrowed(graph.floats(new float[groups])));
        String scaled =
                graph.op("Mul", graph.op("Reshape", normal, graph.op("Shape", x)), perChannel(path + ".weight"));
        return markedNormal(add(scaled, perChannel(path + ".bias")));
    }

    /** @param time the activated time embedding, which the VAE does not have */
    public String resnet(String path, String x, @Nullable String time, int groups, double epsilon) {
        String hidden = convolution(path + ".conv1", silu(groupNorm(path + ".norm1", x, groups, epsilon)));
        if (time != null) {
            hidden = add(hidden, graph.op("Unsqueeze", linear(path + ".time_emb_proj", time), graph.integers(2, 3)));
        }
        hidden = convolution(path + ".conv2", silu(groupNorm(path + ".norm2", hidden, groups, epsilon)));
        return add(weights.has(path + ".conv_shortcut.weight") ? convolution(path + ".conv_shortcut", x) : x, hidden);
    }

    public String attention(String path, String x, String context, int heads) {
        String attended = graph.fused(
                "MultiHeadAttention",
                Map.of("num_heads", heads),
                linear(path + ".to_q", x),
                linear(path + ".to_k", context),
                linear(path + ".to_v", context));
        return linear(path + ".to_out.0", attended);
    }

    /** [batch, channel, height, width] to [batch, position, channel]. */
    public String toSequence(String x) {
        return asNormalAs(x, swapLastAxes(graph.op("Reshape", x, graph.integers(0, 0, -1))));
    }

    public String toShapeOf(String picture, String sequence) {
        return graph.op("Reshape", swapLastAxes(sequence), graph.op("Shape", picture));
    }

    public String doubled(String x) {
        return nearest(x, "", graph.floats(1, 1, 2, 2));
    }

    /** Odd sides were rounded up on the way down, so doubling would not meet the skip connection. */
    public String enlargedTo(String x, String other) {
        String sizes = graph.op(
                "Concat",
                Map.of("axis", 0),
                graph.op("Shape", Map.of("end", 2), x),
                graph.op("Shape", Map.of("start", 2), other));
        return nearest(x, "", "", sizes);
    }

    public String parameter(String name) {
        return graph.weight(weights.get(name));
    }

    private String nearest(String... operands) {
        winograd.forgetSize();
        return graph.op(
                "Resize",
                Map.of("mode", "nearest", "nearest_mode", "floor", "coordinate_transformation_mode", "asymmetric"),
                operands);
    }

    private String swapLastAxes(String x) {
        return graph.op("Transpose", Map.of("perm", List.of(0, 2, 1)), x);
    }

    private String perChannel(String name) {
        Weight weight = weights.get(name);
        return graph.weight(weight.reshaped(weight.size(0), 1, 1));
    }
}
