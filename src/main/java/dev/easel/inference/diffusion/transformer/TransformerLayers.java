package dev.easel.inference.diffusion.transformer;

import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Layers;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.weights.Weights;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The layers of a diffusion transformer. Sequences are [1, token, channel], and what comes from the time is [1, channel]. */
public final class TransformerLayers {
    /** The input that {@link #time} declares. */
    public static final String TIME = "time";

    private static final double LONGEST_PERIOD = 10_000;
    private static final double LAYER_NORM_EPSILON = 1e-6;
    /** A power of two, so that scaling by it loses nothing. */
    private static final float HEADROOM = 128;

    private final Graph graph;
    private final Weights weights;
    private final Layers layers;
    private final int headWidth;
    private final double epsilon;

    /** A table's row for each token. */
    public record Rotation(String cosines, String sines) {}

    /** Queries, keys and values. */
    public record Projections(String q, String k, String v) {}

    /** @param epsilon of the RMS norms */
    public TransformerLayers(Graph graph, Weights weights, Rope rope, double epsilon) {
        this.graph = graph;
        this.weights = weights;
        this.epsilon = epsilon;
        layers = new Layers(graph, weights);
        headWidth = rope.headWidth();
    }

    /** The input for that layer. */
    public String sequence(String name, String layer) {
        return graph.input(
                name,
                Onnx.FLOAT,
                1,
                name + "_tokens",
                weights.get(layer + ".weight").size(1));
    }

    public Rotation rotation(String name) {
        return new Rotation(
                graph.input(name + "_cos", Onnx.FLOAT, name + "_rows", headWidth / 2),
                graph.input(name + "_sin", Onnx.FLOAT, name + "_rows", headWidth / 2));
    }

    /** Embeds the input {@link #TIME}, a timestep from 0 to 1000, as sinusoids and through two layers. */
    public String time(String first, String second) {
        float[] frequencies = new float[weights.get(first + ".weight").size(1) / 2];
        for (int i = 0; i < frequencies.length; i++) {
            frequencies[i] = (float) Math.pow(LONGEST_PERIOD, -(double) i / frequencies.length);
        }
        String angles = times(graph.input(TIME, Onnx.FLOAT, 1, 1), graph.floats(frequencies));
        return linear(second, silu(linear(first, joined(1, graph.op("Cos", angles), graph.op("Sin", angles)))));
    }

    public String linear(String path, String x) {
        return layers.linear(path, x);
    }

    /** For a layer without a bias that ends a branch. In trained models its values pass 65504, the end of fp16. */
    public String outputLinear(String path, String x) {
        return graph.multipliesInHalves()
                ? times(linear(path, times(x, graph.floats(1 / HEADROOM))), graph.floats(HEADROOM))
                : linear(path, x);
    }

    public String silu(String x) {
        return layers.silu(x);
    }

    /** SwiGLU (Shazeer, 2020), before its last layer. */
    public String gated(String gate, String up, String x) {
        return times(silu(linear(gate, x)), linear(up, x));
    }

    /** From the layers {@code q}, {@code k} and {@code v} under the path. The first two are normalised head by head. */
    public Projections project(String path, String queryNorm, String keyNorm, String x) {
        return new Projections(
                perHead(path + queryNorm, linear(path + ".q", x)),
                perHead(path + keyNorm, linear(path + ".k", x)),
                linear(path + ".v", x));
    }

    private String perHead(String norm, String x) {
        String heads = graph.op("Reshape", x, graph.integers(0, 0, -1, headWidth));
        return graph.op("Reshape", rmsNorm(norm, heads), graph.integers(0, 0, -1));
    }

    public String attend(Projections all, Rotation rotation, int width) {
        return layers.attend(rotated(all.q, rotation), rotated(all.k, rotation), all.v, width / headWidth, headWidth);
    }

    private String rotated(String x, Rotation rotation) {
        return graph.fused(
                "RotaryEmbedding", Map.of("interleaved", 1), x, graph.integers(0), rotation.cosines, rotation.sines);
    }

    public String rmsNorm(String path, String x) {
        return layers.rmsNorm(path + ".weight", x, epsilon);
    }

    /** The norm times {@code 1 + scale}, in one pass over the tokens. */
    public String rmsNorm(String path, String x, String scale) {
        return graph.op(
                "SimplifiedLayerNormalization",
                Map.of("epsilon", epsilon),
                x,
                times(layers.parameter(path + ".weight"), onePlus(scale)));
    }

    /** Without weights of its own: the norm times {@code 1 + scale}, plus the shift. */
    public String layerNorm(String x, String scale, Optional<String> shift) {
        return graph.op(
                "LayerNormalization",
                Map.of("epsilon", LAYER_NORM_EPSILON),
                x,
                onePlus(scale),
                shift.map(this::flat).orElse(""));
    }

    private String onePlus(String scale) {
        return plus(flat(scale), graph.floats(1));
    }

    private String flat(String row) {
        return graph.op("Reshape", row, graph.integers(-1));
    }

    /** Equal parts of a row. */
    public List<String> chunks(String row, int count) {
        return graph.opWithOutputs(count, "Split", Map.of("axis", 1), row);
    }

    public String joined(int axis, String... parts) {
        return graph.op("Concat", Map.of("axis", axis), parts);
    }

    /** Undoes the joining of two sequences. */
    public List<String> parted(String whole, String first, String second) {
        return graph.opWithOutputs(2, "Split", Map.of("axis", 1), whole, joined(0, length(first), length(second)));
    }

    private String length(String sequence) {
        return graph.op("Shape", Map.of("start", 1, "end", 2), sequence);
    }

    public String plus(String first, String second) {
        return layers.add(first, second);
    }

    public String times(String first, String second) {
        return graph.op("Mul", first, second);
    }
}
