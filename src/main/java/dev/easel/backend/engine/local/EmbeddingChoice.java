package dev.easel.backend.engine.local;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.model.Architecture;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.text.Embedding;
import dev.easel.inference.diffusion.text.Embeddings;
import dev.easel.language.engine.DrawRequest;
import dev.easel.settings.option.Region;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Finds the embeddings that a request's prompts name, and warns of each that cannot be used. */
record EmbeddingChoice(Library library, DiffusionModel model, Progress progress) {
    Map<String, Path> of(DrawRequest request) {
        String words = String.join(
                "\n",
                request.prompt(),
                request.negative(),
                request.settings().regions().stream().map(Region::prompt).collect(joining("\n")));
        Map<String, List<Installed>> files = mentionedIn(words);
        Map<String, Path> usable = new TreeMap<>();
        files.forEach((name, found) -> open(name, found).ifPresent(file -> usable.put(name, file)));
        Embeddings.markedIn(words).stream()
                .filter(name -> !files.containsKey(name))
                .forEach(name -> progress.warn("The local engine has no embedding named %s, so that is read as words.%s"
                        .formatted(quote(name), Text.didYouMean(name, library.names(ModelKind.EMBEDDING)))));
        return usable;
    }

    /** By the name as it stands there, with its folder or without. Only files whose names occur are opened. */
    private Map<String, List<Installed>> mentionedIn(String words) {
        String lower = Text.lower(words);
        Map<String, List<Installed>> byName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (Installed file : library.installed()) {
            Stream.of(file.name(), file.name().replaceFirst(".*/", ""))
                    .distinct()
                    .filter(name -> lower.contains(Text.lower(name))
                            && library.describe(file).kind() == ModelKind.EMBEDDING)
                    .forEach(name -> byName.computeIfAbsent(name, any -> new ArrayList<>())
                            .add(file));
        }
        Set<String> mentioned = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        Embeddings.mentionOf(byName.keySet()).matcher(words).results().forEach(found -> mentioned.add(found.group(1)));
        byName.keySet().retainAll(mentioned);
        return byName;
    }

    /** People keep one of the same name for each family. */
    private Optional<Path> open(String name, List<Installed> files) {
        String problem = "This model takes none.";
        for (Installed file : model.embeddingWidths().isEmpty() ? List.<Installed>of() : files) {
            try {
                Embedding embedding = Embedding.open(file.path());
                if (embedding.widths().equals(model.embeddingWidths())) {
                    return Optional.of(file.path());
                }
                problem = "It was made for %s, and this model is %s."
                        .formatted(
                                library.describe(file)
                                        .architecture()
                                        .map(Architecture::title)
                                        .orElse("another architecture"),
                                model.architecture().title());
            } catch (EaselException e) {
                problem = e.getMessage();
            }
        }
        progress.warn("The embedding %s is skipped, so its name is read as words. %s".formatted(quote(name), problem));
        return Optional.empty();
    }
}
