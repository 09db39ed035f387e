package dev.easel.inference.diffusion.network;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.TextFiles;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.WeightFiles;
import dev.easel.inference.weights.Weights;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Qwen3 as a text encoder: its weights under transformers' names, and the inputs of its graph.
 *
 * @param theta the base of the rotary embedding
 */
public record QwenEncoder(Weights weights, double theta, double epsilon) {
    private static final double THETA = 1e6;

    /** The 2507 release has the first one's shapes, so in a single safetensors file only its name tells. */
    private static final Pattern LATER_RELEASE = Pattern.compile("(?i)2507|instruct");

    private static final double LATER_THETA = 5e6;
    private static final double EPSILON = 1e-6;
    private static final String EMBEDDING = "embed_tokens.weight";
    private static final String QUERY_NORM = "layers.0.self_attn.q_norm.weight";
    private static final Map<String, String> FROM_LLAMA_CPP = Map.ofEntries(
            Map.entry("blk", "layers"),
            Map.entry("token_embd", "embed_tokens"),
            Map.entry("attn_norm", "input_layernorm"),
            Map.entry("attn_q", "self_attn.q_proj"),
            Map.entry("attn_k", "self_attn.k_proj"),
            Map.entry("attn_v", "self_attn.v_proj"),
            Map.entry("attn_q_norm", "self_attn.q_norm"),
            Map.entry("attn_k_norm", "self_attn.k_norm"),
            Map.entry("attn_output", "self_attn.o_proj"),
            Map.entry("ffn_norm", "post_attention_layernorm"),
            Map.entry("ffn_gate", "mlp.gate_proj"),
            Map.entry("ffn_up", "mlp.up_proj"),
            Map.entry("ffn_down", "mlp.down_proj"));

    /** @param path a file or a folder, whose own settings count where it has any */
    public static QwenEncoder open(Path path) {
        WeightFiles files = WeightFiles.open(path);
        JsonNode config = config(path.resolve("config.json"));
        JsonNode stated = Json.tree(files.metadata());
        double theta = config.at("/rope_parameters/rope_theta")
                .asDouble(config.path("rope_theta")
                        .asDouble(stated.path("qwen3.rope.freq_base")
                                .asDouble(
                                        LATER_RELEASE
                                                        .matcher(String.valueOf(path.getFileName()))
                                                        .find()
                                                ? LATER_THETA
                                                : THETA)));
        double epsilon = config.path("rms_norm_eps")
                .asDouble(stated.path("qwen3.attention.layer_norm_rms_epsilon").asDouble(EPSILON));
        return new QwenEncoder(of(files.weights()).weights, theta, epsilon);
    }

    private static JsonNode config(Path file) {
        try {
            return Files.isRegularFile(file)
                    ? Json.MAPPER.readValue(TextFiles.read(file), ObjectNode.class)
                    : Json.object();
        } catch (IOException e) {
            throw EaselException.badInput(
                    "bad_model", "The text encoder's `config.json` is not readable JSON. Download it again.");
        }
    }

    /** With Qwen3's published settings. */
    public static QwenEncoder of(Weights stored) {
        if (!isOne(stored)) {
            throw EaselException.badInput(
                    "bad_model",
                    "%s is not a Qwen3 text encoder. Get the one that the model names, such as `qwen_3_4b.safetensors`."
                            .formatted(quote(stored.source())));
        }
        return new QwenEncoder(stored.renamed(QwenEncoder::usualName), THETA, EPSILON);
    }

    /** Qwen2.5 has no norm of queries, Gemma 3 has more norms, and Qwen3-VL has a vision tower. */
    public static boolean isOne(Weights stored) {
        if (stored.hasUnder("model.visual.") || stored.hasUnder("visual.")) {
            return false;
        }
        Weights weights = stored.renamed(QwenEncoder::usualName);
        return weights.has(EMBEDDING)
                && weights.has(QUERY_NORM)
                && weights.has("layers.0.mlp.gate_proj.weight")
                && !weights.has("layers.0.post_feedforward_layernorm.weight")
                && !weights.has("layers.0.post_ffw_norm.weight");
    }

    private static String usualName(String name) {
        String[] parts = name.split("\\.", -1);
        Arrays.setAll(parts, index -> FROM_LLAMA_CPP.getOrDefault(parts[index], parts[index]));
        // An all-in-one checkpoint of ComfyUI has it under text_encoders.qwen3_4b.transformer.
        return String.join(".", parts).replaceFirst("^(text_encoders\\.\\w+\\.transformer\\.)?model\\.", "");
    }

    /** Whether it is the release that image models were trained with. */
    public boolean isFirstRelease() {
        return theta == THETA;
    }

    public int depth() {
        return weights.blocks("layers");
    }

    public int width() {
        return weights.get(EMBEDDING).size(1);
    }

    /** How many tokens its embedding has rows for. */
    public int tokens() {
        return weights.get(EMBEDDING).size(0);
    }

    int headWidth() {
        return weights.get(QUERY_NORM).size(0);
    }

    /**
     * Gives [1, token, tap and channel], without the final norm. Blocks after the last tap are not loaded.
     *
     * @param taps the blocks whose outputs are wanted, counted from 1
     */
    public Graph graph(List<Integer> taps) {
        if (Collections.min(taps) < 1 || Collections.max(taps) > depth()) {
            throw EaselException.badInput(
                    "bad_model",
                    "%s has %s blocks, and the model reads the outputs of %s. Get the text encoder that the model names."
                            .formatted(quote(weights.source()), depth(), taps));
        }
        // A few of its channels reach tens of thousands, so it stays in fp32 on every device.
        return Graph.compact(Graph.Form.GPU, graph -> new QwenGraph(graph, this).build(taps));
    }

    /**
     * The embedding is a tenth of the model, so its rows are looked up here, straight from the file.
     *
     * @param paddedTo padding has outputs, but nothing attends to it
     */
    public Map<String, Tensor> inputs(List<Integer> ids, int paddedTo, int padding) {
        int length = Math.max(paddedTo, ids.size());
        int width = width();
        float[] embedded = new float[length * width];
        float[] mask = new float[length * ids.size()];
        Map<Integer, float[]> rows = new HashMap<>();
        for (int place = 0; place < length; place++) {
            float[] row = rows.computeIfAbsent(place < ids.size() ? ids.get(place) : padding, this::embedding);
            System.arraycopy(row, 0, embedded, place * width, width);
            for (int later = place + 1; later < ids.size(); later++) {
                mask[place * ids.size() + later] = -Float.MAX_VALUE / 2;
            }
        }
        return Map.of(
                QwenGraph.EMBEDDED, new Tensor(embedded, length, width),
                QwenGraph.MASK, new Tensor(mask, length, ids.size()),
                QwenGraph.ROTATIONS, rotations(length));
    }

    private float[] embedding(int id) {
        Weight table = weights.get(EMBEDDING);
        if (id < 0 || id >= table.size(0)) {
            throw EaselException.badInput(
                    "bad_model",
                    "The tokenizer gave token %s, but %s knows only %s. Use the tokenizer that came with the model."
                            .formatted(id, quote(weights.source()), table.size(0)));
        }
        return table.rows(id, id + 1).read();
    }

    /** [token, cosine or sine, channel]. The first half's sines are negated, so that the graph only swaps halves. */
    private Tensor rotations(int length) {
        int head = headWidth();
        int half = head / 2;
        float[] values = new float[length * 2 * head];
        for (int place = 0; place < length; place++) {
            for (int channel = 0; channel < head; channel++) {
                double angle = place * Math.pow(theta, -(double) (channel % half) / half);
                values[2 * place * head + channel] = (float) Math.cos(angle);
                values[(2 * place + 1) * head + channel] = (float) Math.sin(channel < half ? -angle : angle);
            }
        }
        return new Tensor(values, length, 2, head);
    }
}
