package dev.easel.inference.vision.judge;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Layers;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The transformer that CLIP sees with, and that SigLIP both sees and reads with, under transformers' tensor names. */
final class EncoderGraph {
    static final String INPUT = "input";

    private final Graph graph;
    private final Weights weights;
    private final Layers layers;
    private final int heads;
    private final double epsilon;
    private final String activation;

    /** @param config the tower's, from which transformers leaves out the values that equal its defaults */
    private EncoderGraph(Graph graph, Weights weights, JsonNode config, double epsilon, String usualActivation) {
        this.graph = graph;
        this.weights = weights;
        this.epsilon = epsilon;
        layers = new Layers(graph, weights);
        heads = config.path("num_attention_heads").asInt(12);
        activation = config.path("hidden_act").asText(usualActivation);
    }

    /** CLIP's picture encoder (Radford et al., 2021), to the embedding. */
    static Graph clipPicture(TransformersFolder model, int side) {
        Graph graph = new Graph();
        Weights weights = model.weights().renamed(name -> name.replaceFirst("^vision_model\\.", ""));
        EncoderGraph tower = new EncoderGraph(graph, weights, model.config().path("vision_config"), 1e-5, "quick_gelu");
        Weight first = weights.get("embeddings.class_embedding");
        String tokens = graph.op(
                "Concat",
                Map.of("axis", 1),
                graph.weight(first.reshaped(1, 1, (int) first.count())),
                tower.patches(side));
        // The misspelling is in the files.
        String x = tower.encoded(tower.norm("pre_layrnorm", tower.placed(tokens)));
        graph.output(
                "embedding", tower.layers.linear("visual_projection", tower.norm("post_layernorm", tower.token(x, 0))));
        return graph;
    }

    /** SigLIP's picture encoder (Zhai et al., 2023), to the embedding and then the patches. */
    static Graph sigLipPicture(Graph graph, TransformersFolder model, int side) {
        EncoderGraph tower = sigLip(graph, model, "vision");
        String patches = tower.norm("post_layernorm", tower.encoded(tower.placed(tower.patches(side))));
        String[] projected = IntStream.range(0, 3)
                .mapToObj(part -> tower.layers.linear(
                        part == 0 ? tower.layers.parameter("head.probe") : patches,
                        tower.weights.get("head.attention.in_proj_weight").slice(part, 3),
                        Optional.of(
                                tower.weights.get("head.attention.in_proj_bias").slice(part, 3))))
                .toArray(String[]::new);
        String pooled = tower.attention("head.attention", projected);
        graph.output(
                "embedding", tower.layers.add(pooled, tower.perceptron("head", tower.norm("head.layernorm", pooled))));
        graph.output("patches", patches);
        return graph;
    }

    /** SigLIP's text encoder, from the tokens' vectors to the embedding. */
    static Graph sigLipText(TransformersFolder model) {
        Graph graph = Graph.compact();
        EncoderGraph tower = sigLip(graph, model, "text");
        String x = tower.encoded(tower.placed(graph.input(INPUT, Onnx.FLOAT, 1, "places", "width")));
        graph.output("embedding", tower.layers.linear("head", tower.norm("final_layer_norm", tower.token(x, -1))));
        return graph;
    }

    private static EncoderGraph sigLip(Graph graph, TransformersFolder model, String tower) {
        return new EncoderGraph(
                graph,
                model.weights().under(tower + "_model."),
                model.config().path(tower + "_config"),
                1e-6,
                "gelu_pytorch_tanh");
    }

    private String patches(int side) {
        String path = "embeddings.patch_embedding";
        String pixels = graph.input(INPUT, Onnx.FLOAT, 1, 3, side, side);
        return layers.toSequence(
                layers.convolution(path, pixels, weights.get(path + ".weight").size(2), List.of(0, 0, 0, 0)));
    }

    private String placed(String tokens) {
        return layers.add(tokens, layers.parameter("embeddings.position_embedding.weight"));
    }

    private String token(String x, int place) {
        return graph.op("Gather", Map.of("axis", 1), x, graph.integers(place));
    }

    private String encoded(String tokens) {
        String x = tokens;
        for (int layer = 0; layer < weights.blocks("encoder.layers"); layer++) {
            String path = "encoder.layers." + layer;
            String normal = norm(path + ".layer_norm1", x);
            String[] projected = Stream.of("q", "k", "v")
                    .map(name -> layers.linear(path + ".self_attn." + name + "_proj", normal))
                    .toArray(String[]::new);
            x = layers.add(x, attention(path + ".self_attn", projected));
            x = layers.add(x, perceptron(path, norm(path + ".layer_norm2", x)));
        }
        return x;
    }

    private String attention(String path, String[] projected) {
        return layers.linear(
                path + ".out_proj", graph.fused("MultiHeadAttention", Map.of("num_heads", heads), projected));
    }

    private String perceptron(String path, String x) {
        String wide = layers.linear(path + ".mlp.fc1", x);
        return layers.linear(
                path + ".mlp.fc2",
                switch (activation) {
                    case "quick_gelu" -> graph.fused("QuickGelu", Map.of("alpha", 1.702), wide);
                    case "gelu_pytorch_tanh" -> graph.fused("FastGelu", Map.of(), wide);
                    default -> graph.fused("Gelu", Map.of(), wide);
                });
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
