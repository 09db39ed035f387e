package dev.easel.inference.vision.judge;

import dev.easel.base.Text;
import dev.easel.inference.diffusion.text.GemmaTokenizer;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import dev.easel.inference.weights.Weight;
import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A text's embedding by SigLIP 2, in any language. Only the first 63 tokens are read. */
public final class SigLipText implements SmallNetwork<String, Direction> {
    private static final int PLACES = 64;
    private static final int END = 1;

    private final GemmaTokenizer tokenizer;
    private final Graph graph;

    /** Half of the file, so its rows are read from there as they are needed. */
    private final Weight vocabulary;

    public SigLipText(Path file) {
        TransformersFolder model = TransformersFolder.around(file);
        graph = EncoderGraph.sigLipText(model);
        vocabulary = model.weights().get("text_model.embeddings.token_embedding.weight");
        try {
            tokenizer = new GemmaTokenizer(file.resolveSibling("tokenizer.model"));
        } catch (IOException e) {
            throw TransformersFolder.unreadable(file.resolveSibling("tokenizer.model"), Text.reason(e));
        }
    }

    /** As it was trained: in lower case, and padded with zeros. */
    int[] tokens(String text) {
        IntStream own = tokenizer.encode(Text.lower(Text.oneLine(text))).limit(PLACES - 1);
        return Arrays.copyOf(IntStream.concat(own, IntStream.of(END)).toArray(), PLACES);
    }

    @Override
    public Direction answer(String text, Runner runner) {
        FloatBuffer vectors = FloatBuffer.allocate(PLACES * vocabulary.rowLength());
        for (int token : tokens(text)) {
            vectors.put(vocabulary.rows(token, token + 1).read());
        }
        Tensor input = new Tensor(vectors.array(), 1, PLACES, vocabulary.rowLength());
        return Direction.of(runner.run(graph, EncoderGraph.INPUT, input).values());
    }
}
