package dev.easel.inference.vision.judge;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.diffusion.network.TextEncoderGraph;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Layers;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Vision transformers (Dosovitskiy et al., 2021), under transformers' tensor names. Each takes one of {@link #squares}. */
final class VisionGraphs {
    static final String PIXELS = "pixels";
    static final int SIDE = 224;
    private static final int MOST_SQUARES = 4;

    private final Graph graph;
    private final Weights weights;
    private final Layers layers;
    private final int heads;
    private final double epsilon;

    private VisionGraphs(Graph graph, Weights weights, int heads, double epsilon) {
        this.graph = graph;
        this.weights = weights;
        this.heads = heads;
        this.epsilon = epsilon;
        layers = new Layers(graph, weights);
    }

    /** One, or several along a long picture, so that nothing is distorted. */
    static Stream<Tensor> squares(BufferedImage picture) {
        int side = Math.min(picture.getWidth(), picture.getHeight());
        double aspect = (double) Math.max(picture.getWidth(), picture.getHeight()) / side;
        int count = (int) Math.min(MOST_SQUARES, Math.ceil(aspect - 0.25));
        return IntStream.range(0, count)
                .mapToDouble(index -> count == 1 ? 0.5 : index / (count - 1.0))
                .mapToObj(along -> picture.getSubimage(
                        (int) (along * (picture.getWidth() - side)),
                        (int) (along * (picture.getHeight() - side)),
                        side,
                        side))
                .map(square -> Levels.ZERO_TO_ONE.of(Resampling.lanczos(square, SIDE, SIDE)));
    }

    /** DINOv2 (Oquab et al., 2023), to the last layer's tokens: [1, class token and patches, width]. */
    static Graph dinov2(Graph graph, Weights weights, int heads) {
        return new VisionGraphs(graph, weights, heads, 1e-6).dinov2();
    }

    /** CLIP's picture encoder (Radford et al., 2021), to the embedding. */
    static Graph clip(Weights weights, TextEncoderGraph.Config config) {
        return new VisionGraphs(new Graph(), weights, config.heads(), 1e-5).clip(config.quickGelu());
    }

    private Graph dinov2() {
        String patches = "embeddings.patch_embeddings.projection";
        String pixels = normalised(new float[] {0.485f, 0.456f, 0.406f}, new float[] {0.229f, 0.224f, 0.225f});
        String x = layers.add(
                tokens(pixels, patches, "embeddings.cls_token"),
                scaledPositions(weights.get("embeddings.position_embeddings"), SIDE / patchSide(patches)));
        for (int layer = 0; layer < weights.blocks("encoder.layer"); layer++) {
            String path = "encoder.layer." + layer;
            String attended = attention(
                    norm(path + ".norm1", x),
                    path + ".attention.",
                    List.of("attention.query", "attention.key", "attention.value", "output.dense"));
            x = layers.add(x, graph.op("Mul", attended, layers.parameter(path + ".layer_scale1.lambda1")));
            String mixed = perceptron(path, norm(path + ".norm2", x), false);
            x = layers.add(x, graph.op("Mul", mixed, layers.parameter(path + ".layer_scale2.lambda1")));
        }
        graph.output("tokens", norm("layernorm", x));
        return graph;
    }

    private Graph clip(boolean quickGelu) {
        String embeddings = "vision_model.embeddings.";
        String pixels = normalised(
                new float[] {0.4814547f, 0.4578275f, 0.4082107f}, new float[] {0.2686295f, 0.2613026f, 0.2757771f});
        // The misspelling is in the files.
        String x = norm(
                "vision_model.pre_layrnorm",
                layers.add(
                        tokens(pixels, embeddings + "patch_embedding", embeddings + "class_embedding"),
                        layers.parameter(embeddings + "position_embedding.weight")));
        for (int layer = 0; layer < weights.blocks("vision_model.encoder.layers"); layer++) {
            String path = "vision_model.encoder.layers." + layer;
            List<String> projections = List.of("q_proj", "k_proj", "v_proj", "out_proj");
            x = layers.add(x, attention(norm(path + ".layer_norm1", x), path + ".self_attn.", projections));
            x = layers.add(x, perceptron(path, norm(path + ".layer_norm2", x), quickGelu));
        }
        String classToken = graph.op("Gather", Map.of("axis", 1), x, graph.integers(0));
        graph.output("embedding", layers.linear("visual_projection", norm("vision_model.post_layernorm", classToken)));
        return graph;
    }

    private String normalised(float[] means, float[] spreads) {
        String pixels = graph.input(PIXELS, Onnx.FLOAT, 1, 3, SIDE, SIDE);
        return graph.op("Div", graph.op("Sub", pixels, perChannel(means)), perChannel(spreads));
    }

    private String perChannel(float[] values) {
        return graph.op("Reshape", graph.floats(values), graph.integers(3, 1, 1));
    }

    private int patchSide(String patches) {
        return weights.get(patches + ".weight").size(2);
    }

    private String tokens(String pixels, String patches, String classToken) {
        Weight first = weights.get(classToken);
        return graph.op(
                "Concat",
                Map.of("axis", 1),
                graph.weight(first.reshaped(1, 1, (int) first.count())),
                layers.toSequence(layers.convolution(patches, pixels, patchSide(patches), List.of(0, 0, 0, 0))));
    }

    /** The file's positions are for a larger picture. ONNX's cubic filter is PyTorch's. */
    private String scaledPositions(Weight positions, int side) {
        int count = positions.size(1);
        int width = positions.size(2);
        int stored = (int) Math.sqrt(count - 1);
        Weight rows = positions.reshaped(count, width);
        String grid = graph.op(
                "Resize",
                Map.of("mode", "cubic"),
                graph.weight(rows.rows(1, count).transposed().reshaped(1, width, stored, stored)),
                "",
                "",
                graph.integers(1, width, side, side));
        return graph.op(
                "Concat",
                Map.of("axis", 1),
                graph.weight(rows.rows(0, 1).reshaped(1, 1, width)),
                layers.toSequence(grid));
    }

    /** @param projections the names of the query's, the key's, the value's and the output's */
    private String attention(String x, String path, List<String> projections) {
        String[] inputs = projections.stream()
                .limit(3)
                .map(name -> layers.linear(path + name, x))
                .toArray(String[]::new);
        return layers.linear(
                path + projections.get(3), graph.fused("MultiHeadAttention", Map.of("num_heads", heads), inputs));
    }

    private String perceptron(String path, String x, boolean quickGelu) {
        String wide = layers.linear(path + ".mlp.fc1", x);
        return layers.linear(
                path + ".mlp.fc2",
                quickGelu
                        ? graph.fused("QuickGelu", Map.of("alpha", 1.702), wide)
                        : graph.fused("Gelu", Map.of(), wide));
    }

    private String norm(String path, String x) {
        return graph.op(
                "LayerNormalization",
                Map.of("epsilon", epsilon),
                x,
                layers.parameter(path + ".weight"),
                layers.parameter(path + ".bias"));
    }
}
