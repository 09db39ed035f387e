package dev.easel.inference.diffusion.network;

import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Layers;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.onnx.PictureLayers;
import dev.easel.inference.onnx.Rounding;
import dev.easel.inference.onnx.Winograd;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The denoising UNet (Rombach et al., 2022): {@code sample}, {@code timestep} and {@code encoder_hidden_states} to
 * {@code out_sample}. Which blocks exist is read from the weights.
 */
public final class UnetGraph {
    private static final double TRANSFORMER_EPSILON = 1e-6;

    /** How the names of a ControlNet's outputs, and of the UNet's inputs for them, end. */
    public static final String RESIDUAL = "_additional_residual";
    /** What the last layer is given by all the layers below it: an output of the whole UNet, and an input of its shell. */
    public static final String DEEP_FEATURES = "deep_features";
    /** A union ControlNet's input for its task: a one for that, and zeros for the others. */
    public static final String TASK = "control_type";

    /** A union ControlNet's tensor with a row for each task. */
    public static final String TASKS = "task_embedding";

    /** From the top, at a model's usual size. The last holds for deeper levels too. */
    private static final List<Winograd.Planes> PLANES =
            List.of(Winograd.Planes.LARGE, Winograd.Planes.SMALL, Winograd.Planes.SMALL, Winograd.Planes.TINY);
    /** Parameters. Above this, memory is worth more than the few percent that widening weights at every step costs. */
    private static final long LARGE_NETWORK = 1_200_000_000;

    /**
     * @param heads attention heads for each level from the top; the last entry holds for deeper levels
     * @param sizeWidth how many values stand for each of the picture's measures that SDXL is told
     */
    public record Config(List<Integer> heads, int groups, double epsilon, int sizeWidth) {
        public Config(List<Integer> heads, int groups, double epsilon) {
            this(heads, groups, epsilon, 256);
        }

        int headsAt(int level) {
            return heads.get(Math.min(level, heads.size() - 1));
        }
    }

    private final Graph graph;
    private final Weights weights;
    private final Config config;
    private final Layers layers;
    private final PictureLayers pictures;
    private final Resnet resnet;
    private final String context;
    private final String time;
    private final int levels;
    private final Deque<String> skips = new ArrayDeque<>();

    private UnetGraph(Graph graph, Weights weights, Config config) {
        this.graph = graph;
        this.weights = weights;
        this.config = config;
        layers = weights.parameters() > LARGE_NETWORK
                ? Layers.sparingMemory(graph, weights)
                : new Layers(graph, weights);
        pictures = PictureLayers.of(graph, weights, layers);
        resnet = new Resnet(weights, layers, pictures, config.groups, config.epsilon);
        levels = weights.blocks("down_blocks");
        context = input("encoder_hidden_states", "batch", "tokens", "channels");
        time = timeEmbedding();
    }

    /** With inputs for a ControlNet's outputs. A single zero serves for each, so one graph draws with and without. */
    public static Graph controllable(Weights weights, Config config) {
        return of(weights, config, UnetGraph::assemble);
    }

    /** Like {@link #controllable}, with most products in 8-bit integers on a CPU. */
    public static Graph inEightBits(Weights weights, Config config, Rounding rounding) {
        return Graph.of(
                Graph.Form.CPU_INT8,
                Graph.Form.GPU_HALF,
                graph -> new UnetGraph(graph.rounding(rounding), weights, config).assemble());
    }

    /** A copy of the UNet's first half that also sees {@code controlnet_cond} (Zhang et al., 2023). */
    public static Graph controlNet(Weights weights, Config config) {
        return of(weights, config, UnetGraph::assembleControlNet);
    }

    /** Only the first convolution and the last layer, around the deep features of an earlier step (Ma et al., 2024). */
    public static Graph shell(Weights weights, Config config) {
        return of(weights, config, UnetGraph::assembleShell);
    }

    private static Graph of(Weights weights, Config config, Function<UnetGraph, Graph> part) {
        return Graph.of(Graph.Form.GPU_HALF, graph -> part.apply(new UnetGraph(graph, weights, config)));
    }

    private String input(String name, Object... sides) {
        return graph.narrowed(graph.input(name, Onnx.FLOAT, sides));
    }

    /** The width of the text embeddings that the network takes, or 0 when it takes none. */
    public static int contextWidth(Weights weights) {
        return weights.tensors().entrySet().stream()
                .filter(tensor -> tensor.getKey().endsWith("attn2.to_k.weight")
                        && tensor.getValue().shape().size() == 2)
                .mapToInt(tensor -> tensor.getValue().size(1))
                .findFirst()
                .orElse(0);
    }

    /** The width of {@code timestep_cond}, by which a distilled model is told its guidance; 0 for other models. */
    public static int guidanceWidth(Weights weights) {
        String name = "time_embedding.cond_proj.weight";
        return weights.has(name) ? weights.get(name).size(1) : 0;
    }

    private String timeEmbedding() {
        String waves = waves(
                graph.input("timestep", Onnx.FLOAT, 1),
                weights.get("time_embedding.linear_1.weight").size(1));
        if (guidanceWidth(weights) > 0) {
            String guidance = input("timestep_cond", "batch", guidanceWidth(weights));
            waves = layers.add(waves, layers.linear("time_embedding.cond_proj", guidance));
        }
        String embedding = twoLayers("time_embedding", waves);
        if (weights.hasUnder("add_embedding.")) {
            // SDXL is also told the whole prompt's gist and the picture's size (Podell et al., 2023).
            String sizes = waves(graph.input("time_ids", Onnx.FLOAT, "batch", 6), config.sizeWidth);
            String added = graph.op(
                    "Concat",
                    Map.of("axis", 1),
                    input("text_embeds", "batch", "pooled"),
                    graph.op("Reshape", sizes, graph.integers(0, -1)));
            embedding = layers.add(embedding, twoLayers("add_embedding", added));
        }
        if (weights.has(TASKS)) {
            int tasks = weights.get(TASKS).size(0);
            String flags = waves(
                    graph.input(TASK, Onnx.FLOAT, "batch", tasks),
                    weights.get("control_add_embedding.linear_1.weight").size(1) / tasks);
            embedding = layers.add(
                    embedding, twoLayers("control_add_embedding", graph.op("Reshape", flags, graph.integers(0, -1))));
        }
        return layers.silu(embedding);
    }

    /** Each number as {@code width} cosines and sines, along a new last axis. */
    private String waves(String numbers, int width) {
        float[] frequencies = new float[width / 2];
        for (int i = 0; i < frequencies.length; i++) {
            frequencies[i] = (float) Math.exp(-Math.log(10_000) * i / frequencies.length);
        }
        String angles = graph.op("Mul", graph.op("Unsqueeze", numbers, graph.integers(-1)), graph.floats(frequencies));
        return graph.narrowed(graph.op("Concat", Map.of("axis", -1), graph.op("Cos", angles), graph.op("Sin", angles)));
    }

    private String twoLayers(String path, String x) {
        return layers.linear(path + ".linear_2", layers.silu(layers.linear(path + ".linear_1", x)));
    }

    private String entrance() {
        return layers.convolution(
                "conv_in",
                input("sample", "batch", weights.get("conv_in.weight").size(1), "height", "width"));
    }

    private Graph assemble() {
        String x = middle(down(pictures.entered(entrance())));
        for (int index = 0, count = skips.size(); index < count; index++) {
            skips.push(layers.add(skips.removeLast(), residual("down_block_" + index)));
        }
        x = layers.add(x, residual("mid_block"));
        String deep = up(x);
        exit(deep, skips.pop());
        graph.output(DEEP_FEATURES, pictures.left(deep));
        return graph;
    }

    private Graph assembleShell() {
        exit(pictures.entered(input(DEEP_FEATURES, "batch", "deep", "height", "width")), pictures.entered(entrance()));
        return graph;
    }

    private void exit(String deep, String first) {
        String block = "up_blocks." + (levels - 1);
        String x = layer(block, weights.blocks(block + ".resnets") - 1, pictures.joined(deep, first), 0);
        x = pictures.activatedAndConvolved(resnet.norm("conv_norm_out"), "conv_out", x, Optional.empty());
        graph.output("out_sample", pictures.left(x));
    }

    private String residual(String block) {
        return pictures.entered(input(block + RESIDUAL, block + "_n", block + "_c", block + "_h", block + "_w"));
    }

    private Graph assembleControlNet() {
        String path = "controlnet_cond_embedding";
        String hint = layers.silu(
                layers.convolution(path + ".conv_in", input("controlnet_cond", "batch", 3, "rows", "columns")));
        for (int index = 0; index < weights.blocks(path + ".blocks"); index++) {
            String block = path + ".blocks." + index;
            hint = layers.silu(index % 2 == 0 ? layers.convolution(block, hint) : layers.halved(block, hint));
        }
        hint = layers.convolution(path + ".conv_out", hint);
        String x = middle(down(pictures.entered(layers.add(entrance(), weights.has(TASKS) ? withTask(hint) : hint))));
        for (int index = 0; !skips.isEmpty(); index++) {
            graph.output(
                    "down_block_" + index + RESIDUAL,
                    pictures.left(pictures.convolution("controlnet_down_blocks." + index, skips.removeLast())));
        }
        graph.output("mid_block" + RESIDUAL, pictures.left(pictures.convolution("controlnet_mid_block", x)));
        return graph;
    }

    /**
     * A union ControlNet shifts each channel by what a small transformer makes of the hint's mean and the task. That
     * was trained to attend across the batch, so for one picture a token sees only itself.
     */
    private String withTask(String hint) {
        String mean = graph.op("ReduceMean", Map.of("axes", List.of(2, 3), "keepdims", 0), hint);
        String x = layers.add(mean, graph.op("MatMul", graph.narrowed(TASK), layers.parameter(TASKS)));
        for (int index = 0; index < weights.blocks("transformer_layes"); index++) {
            String block = "transformer_layes." + index;
            String values = layers.linear(
                    layers.layerNorm(block + ".ln_1", x),
                    weights.get(block + ".attn.in_proj_weight").slice(2, 3),
                    Optional.of(weights.get(block + ".attn.in_proj_bias").slice(2, 3)));
            x = layers.add(x, layers.linear(block + ".attn.out_proj", values));
            String wide = layers.linear(block + ".mlp.c_fc", layers.layerNorm(block + ".ln_2", x));
            x = layers.add(
                    x, layers.linear(block + ".mlp.c_proj", graph.fused("QuickGelu", Map.of("alpha", 1.702), wide)));
        }
        return layers.add(hint, graph.op("Unsqueeze", layers.linear("spatial_ch_projs", x), graph.integers(2, 3)));
    }

    private String down(String input) {
        String x = input;
        skips.push(x);
        for (int level = 0; level < levels; level++) {
            String block = "down_blocks." + level;
            for (int layer = 0; layer < weights.blocks(block + ".resnets"); layer++) {
                x = layer(block, layer, x, level);
                skips.push(x);
            }
            if (level < levels - 1) {
                x = pictures.halved(block + ".downsamplers.0.conv", x, List.of(1, 1, 1, 1));
                skips.push(x);
            }
        }
        return x;
    }

    private String middle(String input) {
        String x = input;
        for (int layer = 0; layer < weights.blocks("mid_block.resnets"); layer++) {
            x = layer("mid_block", layer, x, levels - 1);
        }
        return x;
    }

    /** All but the last layer. */
    private String up(String input) {
        String x = input;
        int layersPerBlock = skips.size() / levels;
        for (int index = 0; index < levels; index++) {
            String block = "up_blocks." + index;
            for (int layer = 0; layer < layersPerBlock && skips.size() > 1; layer++) {
                x = layer(block, layer, pictures.joined(x, skips.pop()), levels - 1 - index);
            }
            if (index < levels - 1) {
                expectLevel(levels - 2 - index);
                x = pictures.convolution(block + ".upsamplers.0.conv", pictures.enlargedTo(x, skips.getFirst()));
            }
        }
        return x;
    }

    private void expectLevel(int level) {
        pictures.expect(PLANES.get(Math.min(level, PLANES.size() - 1)));
    }

    private String layer(String block, int index, String input, int level) {
        expectLevel(level);
        String x = resnet.apply(block + ".resnets." + index, input, Optional.of(time));
        String path = block + ".attentions." + index;
        return weights.hasUnder(path + ".") ? transformer(path, x, config.headsAt(level)) : x;
    }

    private String transformer(String path, String input, int heads) {
        PictureLayers.Norm norm = new PictureLayers.Norm(path + ".norm", config.groups, TRANSFORMER_EPSILON);
        String x = layers.linear(path + ".proj_in", pictures.normalSequence(norm, input));
        int depth = Math.max(1, weights.blocks(path + ".transformer_blocks"));
        for (int index = 0; index < depth; index++) {
            String block = path + ".transformer_blocks." + index;
            String own = layers.layerNorm(block + ".norm1", x);
            x = layers.add(x, layers.attention(block + ".attn1", own, own, heads));
            x = layers.add(
                    x, layers.attention(block + ".attn2", layers.layerNorm(block + ".norm2", x), context, heads));
            x = layers.add(x, feedForward(block + ".ff", layers.layerNorm(block + ".norm3", x)));
        }
        return layers.add(input, pictures.toShapeOf(input, layers.linear(path + ".proj_out", x)));
    }

    /** GEGLU (Shazeer, 2020). The weight is split once here, in place of the activations at every step. */
    private String feedForward(String path, String x) {
        Weight weight = weights.get(path + ".net.0.proj.weight");
        Weight bias = weights.get(path + ".net.0.proj.bias");
        String value = layers.linear(x, weight.slice(0, 2), Optional.of(bias.slice(0, 2)));
        String gate = graph.fused(
                "BiasGelu",
                Map.of(),
                layers.linear(x, weight.slice(1, 2), Optional.empty()),
                graph.weight(bias.slice(1, 2)));
        return layers.linear(path + ".net.2", graph.op("Mul", value, gate));
    }
}
