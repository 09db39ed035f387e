package dev.easel.inference.diffusion.transformer;

import dev.easel.inference.diffusion.model.FileHeader;
import dev.easel.inference.diffusion.model.ModelInfo;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.model.TextConditioner;
import dev.easel.inference.diffusion.network.QwenEncoder;
import dev.easel.inference.diffusion.text.QwenTokenizer;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.weights.WeightFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.regex.Pattern;

/** Gives Qwen3 the prompt as a user's turn in a chat, and takes the states after some of its blocks. */
public final class QwenConditioner implements TextConditioner {
    static final int MOST_TOKENS = 512;
    /** These have Qwen3's shapes, but other weights and another rotary base. */
    private static final Pattern LOOK_ALIKE =
            Pattern.compile("(?i)qwen[^/]*((?<![a-z])vl|thinking|embedding|rerank)[^/]*$");

    private static final Pattern WEIGHT = Pattern.compile("\\D:\\s*\\d\\.\\d+\\)");

    private final QwenEncoder encoder;
    private final QwenTokenizer tokenizer;
    private final Reading reading;
    private final Blueprint network;

    /**
     * How a family was trained to read the encoder.
     *
     * @param width of the encoder
     * @param taps for an encoder's depth, the blocks whose states are joined, counted from 1
     * @param emptyThought whether the assistant's turn starts with an empty thought
     * @param padded whether the pads up to 512 tokens are passed on too
     */
    public record Reading(int width, IntFunction<List<Integer>> taps, boolean emptyThought, boolean padded) {
        String title() {
            return Map.of(2560, "Qwen3-4B", 4096, "Qwen3-8B").getOrDefault(width, "Qwen3 of width " + width);
        }

        boolean fits(QwenEncoder encoder) {
            return encoder.width() == width
                    && taps.apply(encoder.depth()).stream().allMatch(tap -> tap > 0 && tap <= encoder.depth());
        }

        boolean fitsFile(WeightFiles file) {
            Map<String, String> metadata = file.metadata();
            return QwenEncoder.isOne(file.weights())
                    && fits(QwenEncoder.of(file.weights()))
                    && metadata.getOrDefault("general.architecture", "qwen3").equals("qwen3");
        }
    }

    QwenConditioner(QwenEncoder encoder, QwenTokenizer tokenizer, Reading reading) {
        this.tokenizer = tokenizer;
        this.reading = reading;
        this.encoder = encoder;
        network = encoder.graph(reading.taps.apply(encoder.depth()));
    }

    /** For a file that holds a Qwen3 and nothing else. */
    public static Optional<ModelInfo> recognise(FileHeader file) {
        if (file.isAdapter() || file.mentions("diffusion_model.") || !QwenEncoder.isOne(file.weights())) {
            return Optional.empty();
        }
        return Optional.of(
                LOOK_ALIKE.matcher(file.weights().source()).find()
                        ? ModelInfo.refused(ModelKind.TEXT_ENCODER, "a relative of Qwen3, such as Qwen3-VL")
                        : ModelInfo.usable(ModelKind.TEXT_ENCODER));
    }

    @Override
    public List<Blueprint> networks() {
        return List.of(network);
    }

    @Override
    public Map<String, Tensor> encode(String prompt, NetworkRunner runner) {
        List<Integer> all = tokenizer.chat(prompt, reading.emptyThought);
        List<Integer> ids = all.subList(0, Math.min(all.size(), MOST_TOKENS));
        Map<String, Tensor> inputs =
                encoder.inputs(ids, reading.padded ? MOST_TOKENS : ids.size(), tokenizer.padding());
        return Map.of(TransformerDenoiser.TEXT, runner.run(network, inputs, true));
    }

    @Override
    public List<String> warnings(String prompt) {
        List<String> warnings = new ArrayList<>();
        int tokens = tokenizer.chat(prompt, reading.emptyThought).size();
        if (tokens > MOST_TOKENS) {
            warnings.add("This model reads %s tokens and the prompt has %s, so its end has no effect. Shorten it."
                    .formatted(MOST_TOKENS, tokens));
        }
        if (!encoder.isFirstRelease()) {
            warnings.add(
                    "The text encoder is a later release of Qwen3 than this model was trained with, so it may follow prompts less well. An admin can add the first %s, which is then used."
                            .formatted(reading.title()));
        }
        if (WEIGHT.matcher(prompt).find()) {
            warnings.add("This model reads weights such as `(fog:1.3)` as plain text. Say in words what matters most.");
        }
        return warnings;
    }
}
