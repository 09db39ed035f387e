package dev.easel.inference.diffusion.model;

import dev.easel.inference.weights.WeightFiles;
import java.nio.file.Path;
import java.util.function.Predicate;

/** Finds the files that a model needs and did not come with. */
public interface Companions {
    /** For a model that has all its parts itself. */
    Companions NONE = new Companions() {
        @Override
        public Path vocabulary(Vocabulary<?> vocabulary) {
            return vocabulary.own().orElseThrow();
        }

        @Override
        public Path textEncoder(String title, Predicate<WeightFiles> fits) {
            throw new IllegalStateException("The model has no text encoder of its own");
        }
    };

    /** @throws EaselException saying where to put it, when it can be neither found nor downloaded */
    Path vocabulary(Vocabulary<?> vocabulary);

    default <T> T tokenizer(Vocabulary<T> vocabulary) {
        return vocabulary.load(vocabulary(vocabulary));
    }

    /**
     * @param title as in "Qwen3-4B"
     * @throws EaselException saying where to put one, when none fits
     */
    Path textEncoder(String title, Predicate<WeightFiles> fits);
}
