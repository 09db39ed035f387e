package dev.easel.inference.vision.judge;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.picture.Resampling;
import dev.easel.inference.diffusion.network.TextEncoderGraph;
import dev.easel.inference.diffusion.text.ClipTokenizer;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How alike a picture and a text are to CLIP, or to a model tuned from it, such as PickScore (Kirstain et al., 2023). */
public final class ClipModel implements SmallNetwork<ClipModel.Pair, Double> {
    private static final int SIDE = 224;
    private static final int MOST_SQUARES = 4;
    private static final Levels LEVELS =
            new Levels(List.of(122.771, 116.746, 104.094), List.of(68.501, 66.632, 70.323), false);

    private final ClipTokenizer tokenizer;
    private final Graph vision;
    private final Graph text;

    public record Pair(BufferedImage picture, String text) {}

    public ClipModel(Path file) {
        TransformersFolder folder = TransformersFolder.around(file);
        tokenizer = ClipTokenizer.load(folder.path());
        vision = EncoderGraph.clipPicture(folder, SIDE);
        // transformers leaves out the values that equal its defaults.
        JsonNode tower = folder.config().path("text_config");
        text = TextEncoderGraph.raw(
                folder.weights().renamed(name -> name.replaceFirst("^text_model\\.", "")),
                new TextEncoderGraph.Config(
                        tower.path("num_attention_heads").asInt(8),
                        tower.path("hidden_act").asText("quick_gelu").equals("quick_gelu")),
                0,
                true);
    }

    /** The cosine of their embeddings, as the mean over the crops. Only the prompt's first 75 tokens are read. */
    @Override
    public Double answer(Pair pair, Runner runner) {
        Tensor tokens = Tensor.ofTokens(
                tokenizer.windows(tokenizer.encode(pair.text), 1).get(0));
        Direction words = Direction.of(
                requireNonNull(runner.runAll(text, Map.of("input_ids", tokens)).get(TextEncoderGraph.POOLED))
                        .values());
        return squares(pair.picture)
                .map(square ->
                        runner.run(vision, EncoderGraph.INPUT, LEVELS.of(Resampling.lanczos(square, SIDE, SIDE))))
                .mapToDouble(seen -> Direction.of(seen.values()).cosine(words))
                .average()
                .orElseThrow();
    }

    /** One, or several along a long picture, so that nothing is distorted. */
    private static Stream<BufferedImage> squares(BufferedImage picture) {
        int side = Math.min(picture.getWidth(), picture.getHeight());
        double aspect = (double) Math.max(picture.getWidth(), picture.getHeight()) / side;
        int count = (int) Math.min(MOST_SQUARES, Math.ceil(aspect - 0.25));
        return IntStream.range(0, count)
                .mapToDouble(index -> count == 1 ? 0.5 : index / (count - 1.0))
                .mapToObj(along -> picture.getSubimage(
                        (int) (along * (picture.getWidth() - side)),
                        (int) (along * (picture.getHeight() - side)),
                        side,
                        side));
    }
}
