package dev.easel.inference.vision.classify;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Layers;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.Weights;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** A vision transformer (Dosovitskiy et al., 2021) as timm saves it. It answers with the probability of each class. */
public final class VitClassifier implements SmallNetwork<BufferedImage, float[]> {
    private static final String PIXELS = "pixels";
    private static final String PATCHES = "patch_embed.proj";

    /** The file does not tell it. It holds from ViT-Tiny to ViT-Large. */
    private static final int HEAD_WIDTH = 64;

    private final Graph graph = new Graph();
    private final Weights weights;
    private final Layers layers;
    private final int side;

    public VitClassifier(Path file) {
        weights = SafeTensors.open(file).weights();
        layers = new Layers(graph, weights);
        int patch = weights.get(PATCHES + ".weight").size(2);
        side = patch * (int) Math.sqrt(weights.get("pos_embed").size(1) - 1);
        String patches = layers.toSequence(layers.convolution(
                PATCHES, graph.input(PIXELS, Onnx.FLOAT, 1, 3, side, side), patch, List.of(0, 0, 0, 0)));
        String x = layers.add(
                graph.op("Concat", Map.of("axis", 1), layers.parameter("cls_token"), patches),
                layers.parameter("pos_embed"));
        for (int block = 0; block < weights.blocks("blocks"); block++) {
            String path = "blocks." + block;
            x = layers.add(x, attention(path + ".attn", norm(path + ".norm1", x)));
            String wide = graph.fused("Gelu", Map.of(), layers.linear(path + ".mlp.fc1", norm(path + ".norm2", x)));
            x = layers.add(x, layers.linear(path + ".mlp.fc2", wide));
        }
        String classToken = graph.op("Gather", Map.of("axis", 1), x, graph.integers(0));
        graph.output("probabilities", graph.op("Softmax", layers.linear("head", norm("norm", classToken))));
    }

    /** The picture is squeezed, so that no part of it goes unseen. */
    @Override
    public float[] answer(BufferedImage picture, Runner runner) {
        return runner.run(graph, PIXELS, Levels.AROUND_ZERO.of(Resampling.lanczos(picture, side, side)))
                .values();
    }

    private String attention(String path, String x) {
        String[] inputs = IntStream.range(0, 3)
                .mapToObj(third -> layers.linear(
                        x,
                        weights.get(path + ".qkv.weight").slice(third, 3),
                        Optional.of(weights.get(path + ".qkv.bias").slice(third, 3))))
                .toArray(String[]::new);
        int heads = Math.max(1, weights.get("pos_embed").size(2) / HEAD_WIDTH);
        return layers.linear(path + ".proj", graph.fused("MultiHeadAttention", Map.of("num_heads", heads), inputs));
    }

    private String norm(String path, String x) {
        return graph.op(
                "LayerNormalization",
                Map.of("epsilon", 1e-6),
                x,
                layers.parameter(path + ".weight"),
                layers.parameter(path + ".bias"));
    }
}
