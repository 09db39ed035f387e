package dev.easel.backend.llm;

import static dev.easel.base.Text.quote;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import dev.easel.base.Cancellation;
import dev.easel.base.Text;
import dev.easel.settings.valves.Backend;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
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

    private static final int MOST_EXPLAINED = 4;

    private OllamaModelChoice() {}

    static Optional<OllamaModel> choose(
            Ollama ollama, Backend backend, Predicate<OllamaModel> wanted, Cancellation cancellation) {
        return choose(ollama.installed(backend, cancellation), ollama, backend, wanted, cancellation);
    }

    static Optional<OllamaModel> choose(
            List<OllamaModel> installed,
            Ollama ollama,
            Backend backend,
            Predicate<OllamaModel> wanted,
            Cancellation cancellation) {
        List<OllamaModel> candidates = installed.stream()
                .filter(model -> objectionTo(model).isEmpty())
                .map(model -> model.capabilities().isEmpty()
                        ? ollama.show(backend, model.name(), cancellation)
                                .map(shown -> shown.withSize(model.size()))
                                .orElse(model)
                        : model)
                .filter(OllamaModel::chats)
                .filter(wanted)
                .toList();
        List<LlmServer.Loaded> loaded = candidates.size() > 1 ? ollama.loaded(backend, cancellation) : List.of();
        return candidates.stream()
                .max(comparing((OllamaModel model) -> model.size() >= SMALLEST && model.size() <= LARGEST)
                        .thenComparing(model -> model.sees().orElse(false))
                        .thenComparing(model -> loaded.stream().anyMatch(other -> model.isNamed(other.name())))
                        .thenComparingDouble(model -> -Math.abs(Math.log(model.size() / IDEAL))));
    }

    /** Why none of the models that Ollama has is chosen; empty when it has none. */
    static String passedOver(List<OllamaModel> installed) {
        String reasons = installed.stream()
                .limit(MOST_EXPLAINED)
                .map(model -> quote(model.name()) + " " + objectionTo(model).orElse("cannot chat"))
                .collect(joining("; "));
        return reasons.isEmpty() ? "" : "Easel passed over Ollama's models: " + reasons + ". ";
    }

    private static Optional<String> objectionTo(OllamaModel model) {
        if (model.inCloud()) {
            return Optional.of("runs in a cloud, where nobody's words go unasked");
        }
        if (SPECIALIST.matcher(model.name()).find()) {
            return Optional.of("is made for other work");
        }
        return model.size() > USELESS
                ? Optional.empty()
                : Optional.of("has %s, and models under %s write worse prompts than people type"
                        .formatted(Text.bytes(model.size()), Text.bytes(USELESS)));
    }
}
