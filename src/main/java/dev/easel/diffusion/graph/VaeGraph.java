package dev.easel.diffusion.graph;

import dev.easel.diffusion.weights.Weights;
import java.util.List;

/** The autoencoder between pictures in [-1, 1] and latents. */
public final class VaeGraph {
    private static final double EPSILON = 1e-6;

    /** @param scale what latents are multiplied by before the UNet sees them */
    public record Config(int groups, double scale) {}

    private final Graph graph;
    private final Weights weights;
    private final int groups;
    private final Layers layers;

    private VaeGraph(Graph graph, Weights weights, Config config) {
        this.graph = graph;
        this.weights = weights;
        groups = config.groups;
        layers = new Layers(graph, weights);
    }

    /** {@code latent_sample} to {@code sample}. */
    public static Graph decoder(Weights weights, Config config) {
        return Graph.of(Graph.Form.GPU, graph -> new VaeGraph(graph, weights, config).assembleDecoder());
    }

    /** {@code sample} to {@code latent_parameters}: the channels of the mean, then those of the log variance. */
    public static Graph encoder(Weights weights, Config config) {
        return Graph.of(Graph.Form.GPU, graph -> new VaeGraph(graph, weights, config).assembleEncoder());
    }

    private Graph assembleEncoder() {
        String x =
                layers.convolution("encoder.conv_in", graph.input("sample", Onnx.FLOAT, "batch", 3, "height", "width"));
        int levels = weights.blocks("encoder.down_blocks");
        for (int level = 0; level < levels; level++) {
            String block = "encoder.down_blocks." + level;
            layers.planesTake(bandsAt(levels - 1 - level));
            x = resnets(block, x);
            if (level < levels - 1) {
                x = layers.convolution(block + ".downsamplers.0.conv", x, 2, List.of(0, 0, 1, 1));
            }
        }
        x = layers.silu(layers.groupNorm("encoder.conv_norm_out", middle("encoder.mid_block", x), groups, EPSILON));
        x = layers.convolution("encoder.conv_out", x);
        graph.output("latent_parameters", weights.has("quant_conv.weight") ? layers.convolution("quant_conv", x) : x);
        return graph;
    }

    private Graph assembleDecoder() {
        String x = graph.input(
                "latent_sample",
                Onnx.FLOAT,
                "batch",
                weights.get("decoder.conv_in.weight").size(1),
                "height",
                "width");
        if (weights.has("post_quant_conv.weight")) {
            x = layers.convolution("post_quant_conv", x);
        }
        layers.planesTake(bandsAt(0));
        x = middle("decoder.mid_block", layers.convolution("decoder.conv_in", x));
        int levels = weights.blocks("decoder.up_blocks");
        for (int level = 0; level < levels; level++) {
            String block = "decoder.up_blocks." + level;
            x = resnets(block, x);
            if (level < levels - 1) {
                layers.planesTake(bandsAt(level + 1));
                x = layers.doubledAndConvolved(block + ".upsamplers.0.conv", x);
            }
        }
        x = layers.silu(layers.groupNorm("decoder.conv_norm_out", x, groups, EPSILON));
        graph.output("sample", layers.convolution("decoder.conv_out", x));
        return graph;
    }

    /** @param level counted from the latent's */
    private static int bandsAt(int level) {
        return 1 << Math.min(level, 3);
    }

    private String middle(String block, String input) {
        String x = layers.resnet(block + ".resnets.0", input, null, groups, EPSILON);
        String path = block + ".attentions.0";
        if (weights.hasUnder(path + ".")) {
            String sequence = layers.toSequence(layers.groupNorm(path + ".group_norm", x, groups, EPSILON));
            x = layers.add(x, layers.toShapeOf(x, layers.attention(path, sequence, sequence, 1)));
        }
        return layers.resnet(block + ".resnets.1", x, null, groups, EPSILON);
    }

    private String resnets(String block, String input) {
        String x = input;
        for (int layer = 0; layer < weights.blocks(block + ".resnets"); layer++) {
            x = layers.resnet(block + ".resnets." + layer, x, null, groups, EPSILON);
        }
        return x;
    }
}
