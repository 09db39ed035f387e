package dev.easel.llm;

import static java.util.Comparator.comparing;

import dev.easel.support.Cancellation;
import dev.easel.valves.Backend;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Chooses among Ollama's models one that can write prompts and, if possible, audit too. */
final class OllamaModelChoice {
    /** Ollama says that these complete text, but they are made for other work than following instructions. */
    private static final Pattern SPECIALIST =
            Pattern.compile("(?i)code|embed|rerank|guard|shield|ocr|sql|math|function|translate|[-:](base|text)\\b");

    /** Smaller models cannot keep to the instructions, and larger ones take long to load for a few lines. */
    private static final long SMALLEST = 2_000_000_000L;

    private static final long LARGEST = 20_000_000_000L;

    /** Below about a billion weights a model writes nonsense, which is worse than the user's own words. */
    private static final long USELESS = 700_000_000L;

    /** About 8 billion weights at 4 bits. */
    private static final double IDEAL = 5e9;

    private OllamaModelChoice() {}

    static Optional<OllamaModel> choose(Ollama ollama, Backend backend, Cancellation cancellation) {
        List<OllamaModel> candidates = ollama.installed(backend, cancellation).stream()
                // Nobody's words go to a cloud unasked.
                .filter(model -> !model.inCloud()
                        && model.size() > USELESS
                        && !SPECIALIST.matcher(model.name()).find())
                .map(model -> model.capabilities().isEmpty()
                        ? ollama.show(backend, model.name(), cancellation)
                                .map(shown -> shown.withSize(model.size()))
                                .orElse(model)
                        : model)
                .filter(OllamaModel::chats)
                .toList();
        List<Ollama.Loaded> loaded = candidates.size() > 1 ? ollama.loaded(backend, cancellation) : List.of();
        return candidates.stream()
                .max(comparing((OllamaModel model) -> model.size() >= SMALLEST && model.size() <= LARGEST)
                        .thenComparing(model -> model.sees().orElse(false))
                        .thenComparing(model -> loaded.stream().anyMatch(other -> model.isNamed(other.name())))
                        .thenComparingDouble(model -> -Math.abs(Math.log(model.size() / IDEAL))));
    }
}
