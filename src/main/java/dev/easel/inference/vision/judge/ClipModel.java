package dev.easel.inference.vision.judge;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.inference.diffusion.network.TextEncoderGraph;
import dev.easel.inference.diffusion.text.ClipTokenizer;
import dev.easel.inference.diffusion.text.Emphasis;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.Map;

/** How alike a picture and a text are to CLIP, or to a model tuned from it, such as PickScore (Kirstain et al., 2023). */
public final class ClipModel implements SmallNetwork<ClipModel.Pair, Double> {
    private final ClipTokenizer tokenizer;
    private final Graph vision;
    private final Graph text;

    public record Pair(BufferedImage picture, String text) {}

    public ClipModel(Path file) {
        TransformersFolder folder = TransformersFolder.around(file);
        tokenizer = ClipTokenizer.load(folder.path());
        vision = VisionGraphs.clip(folder.weights(), config(folder.config().path("vision_config"), 12));
        text = TextEncoderGraph.raw(
                folder.weights().renamed(name -> name.replaceFirst("^text_model\\.", "")),
                config(folder.config().path("text_config"), 8),
                0,
                true);
    }

    /** transformers leaves out the values that equal its defaults. */
    private static TextEncoderGraph.Config config(JsonNode tower, int usualHeads) {
        return new TextEncoderGraph.Config(
                tower.path("num_attention_heads").asInt(usualHeads),
                tower.path("hidden_act").asText("quick_gelu").equals("quick_gelu"));
    }

    /** The cosine of their embeddings, as the mean over the crops. Only the prompt's first 75 tokens are read. */
    @Override
    public Double answer(Pair pair, Runner runner) {
        String plain = Emphasis.parse(pair.text).stream()
                .map(span -> span.breaks() ? " " : span.text())
                .collect(joining());
        Tensor tokens =
                Tensor.ofTokens(tokenizer.windows(tokenizer.encode(plain), 1).get(0));
        Tensor words =
                requireNonNull(runner.runAll(text, Map.of("input_ids", tokens)).get(TextEncoderGraph.POOLED));
        return VisionGraphs.squares(pair.picture)
                .map(crop -> runner.run(vision, VisionGraphs.PIXELS, crop))
                .mapToDouble(seen -> dot(seen, words) / Math.sqrt(dot(seen, seen) * dot(words, words)))
                .average()
                .orElseThrow();
    }

    private static double dot(Tensor first, Tensor second) {
        double sum = 0;
        for (int i = 0; i < first.values().length; i++) {
            sum += first.values()[i] * second.values()[i];
        }
        return sum;
    }
}
