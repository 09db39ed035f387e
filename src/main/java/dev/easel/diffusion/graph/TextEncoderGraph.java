package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Weights;
import java.util.Map;

/** CLIP's text transformer (Radford et al., 2021): {@code input_ids} to {@code last_hidden_state}. */
public final class TextEncoderGraph {
    /** What the tensors' shapes do not tell. */
    public record Config(int heads, boolean quickGelu) {}

    private TextEncoderGraph() {}

    public static Graph build(Weights weights, Config config) {
        Graph graph = new Graph();
        Layers layers = new Layers(graph, weights);
        String positions = "embeddings.position_embedding.weight";
        String ids = graph.input(
                "input_ids", Onnx.INT64, "batch", weights.get(positions).size(0));
        String x = layers.add(
                graph.op("Gather", layers.parameter("embeddings.token_embedding.weight"), ids),
                layers.parameter(positions));
        int depth = weights.blocks("encoder.layers");
        for (int layer = 0; layer < depth; layer++) {
            String path = "encoder.layers." + layer;
            String normal = layers.layerNorm(path + ".layer_norm1", x);
            String attended = graph.fused(
                    "MultiHeadAttention",
                    Map.of("num_heads", config.heads, "unidirectional", 1),
                    layers.linear(path + ".self_attn.q_proj", normal),
                    layers.linear(path + ".self_attn.k_proj", normal),
                    layers.linear(path + ".self_attn.v_proj", normal));
            x = layers.add(x, layers.linear(path + ".self_attn.out_proj", attended));
            String wide = layers.linear(path + ".mlp.fc1", layers.layerNorm(path + ".layer_norm2", x));
            String active = config.quickGelu
                    ? graph.fused("QuickGelu", Map.of("alpha", 1.702), wide)
                    : graph.fused("Gelu", Map.of(), wide);
            x = layers.add(x, layers.linear(path + ".mlp.fc2", active));
        }
        graph.output("last_hidden_state", layers.layerNorm("final_layer_norm", x));
        return graph;
    }
}
