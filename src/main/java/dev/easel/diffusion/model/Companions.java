package dev.easel.diffusion.model;

/** Finds the files that a model needs and did not come with. */
public interface Companions {
    /** For a model that has all its parts itself. */
    Companions NONE = new Companions() {
        @Override
        public <T> T tokenizer(Vocabulary<T> vocabulary) {
            return vocabulary.load(vocabulary.own().orElseThrow());
        }
    };

    /** @throws EaselException saying where to put it, when it can be neither found nor downloaded */
    <T> T tokenizer(Vocabulary<T> vocabulary);
}
