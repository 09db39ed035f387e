package dev.easel.engine.local;

import dev.easel.diffusion.model.Companions;
import dev.easel.diffusion.model.Vocabulary;
import dev.easel.library.Installed;
import dev.easel.library.Library;
import dev.easel.support.Progress;
import dev.easel.valves.ModelData;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds one model's companions in the library.
 *
 * @param tokenizers the last one that was loaded, which the next picture will mostly want again
 */
record LibraryCompanions(
        Library library, ModelData models, Installed file, Map<List<?>, Object> tokenizers, Progress progress)
        implements Companions {
    @Override
    @SuppressWarnings("unchecked") // The key holds the vocabulary, which fixes the type.
    public <T> T tokenizer(Vocabulary<T> vocabulary) {
        List<?> key = List.of(file.path(), file.stamp(), vocabulary);
        tokenizers.keySet().retainAll(Set.of(key));
        return (T) tokenizers.computeIfAbsent(
                key, any -> vocabulary.load(library.vocabularyFor(file.path(), vocabulary, models, progress)));
    }
}
