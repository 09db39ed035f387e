package dev.easel.inference.diffusion;

import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.Vocabulary;
import dev.easel.inference.weights.WeightFiles;
import java.nio.file.Path;
import java.util.function.Predicate;

/** The companions among the files that {@link TinyCheckpoint#writeTransformers} writes. */
record SplitFiles(Path models) implements Companions {
    @Override
    public Path vocabulary(Vocabulary<?> vocabulary) {
        return models.resolve("qwen_tokenizer");
    }

    @Override
    public Path textEncoder(String title, Predicate<WeightFiles> fits) {
        return models.resolve("text_encoders/qwen_3_4b.safetensors");
    }
}
