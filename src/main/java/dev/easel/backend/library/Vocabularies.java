package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.model.Vocabulary;
import dev.easel.settings.valves.ModelData;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Finds the files of a tokenizer, which single-file checkpoints lack. */
record Vocabularies(Library library, HubSettings hubSettings, Vocabulary<?> vocabulary) {

    Path find(Path model, ModelData models, Progress progress) {
        Path shared = library.folder().resolve(key());
        Path beside = requireNonNull(model.getParent());
        Stream<Supplier<Stream<Path>>> places = Stream.of(
                () -> Stream.of(beside, beside.resolve("tokenizer"), shared),
                () -> library.otherFolders().stream().map(root -> root.resolve(key())),
                () -> library.otherFolders().stream()
                        .flatMap(root -> Stream.of(root, root.resolve("..").normalize()))
                        .flatMap(this::bundledBeside),
                () -> library.installed().stream()
                        .filter(other -> !other.name().equals(Sketch.NAME))
                        .map(other ->
                                Files.isDirectory(other.path()) ? other.path().resolve("tokenizer") : other.path()),
                this::cachedVocabularies);
        return places.flatMap(Supplier::get)
                .filter(vocabulary::isIn)
                .findFirst()
                .orElseGet(() -> downloadVocabulary(shared, models, progress));
    }

    /** Forge and ComfyUI keep a copy among their own files. */
    private Stream<Path> bundledBeside(Path models) {
        return Stream.concat(
                Stream.of(models.resolveSibling(vocabulary.source().inComfyUi())),
                children(models.resolveSibling("backend/huggingface"))
                        .flatMap(Vocabularies::children)
                        .map(repository -> repository.resolve("tokenizer")));
    }

    private String key() {
        return vocabulary.source().key();
    }

    private Stream<Path> cachedVocabularies() {
        return children(hubSettings.cache())
                .flatMap(repository -> children(repository.resolve("snapshots")))
                .flatMap(snapshot -> Stream.of(snapshot.resolve("tokenizer"), snapshot));
    }

    private static Stream<Path> children(Path parent) {
        return Stream.of(requireNonNullElse(parent.toFile().listFiles(), new File[0]))
                .sorted()
                .map(File::toPath);
    }

    private Path downloadVocabulary(Path target, ModelData models, Progress progress) {
        try {
            JsonNode source = models.entries().stream()
                    .map(ModelData.Entry::download)
                    .filter(download -> download.has(key()))
                    .reduce((earlier, later) -> later)
                    .orElseThrow(() -> EaselException.external("no_source", "The catalogue names no source for them."));
            // The field is a folder of the model's own repository, or names another.
            JsonNode place = source.path(key());
            JsonNode repository = place.isObject() ? place : source;
            for (String name : vocabulary.files()) {
                HubFile file = new HubFile(
                        repository.path("repository").asText(),
                        repository.path("commit").asText("main"),
                        place.path("folder").asText(place.asText()) + "/" + name,
                        Optional.empty());
                library.fetch(
                        file,
                        target.resolve(name),
                        "Downloading %s's %s".formatted(vocabulary.source().title(), name),
                        progress);
            }
            return target;
        } catch (EaselException e) {
            progress.cancellation().check();
            throw EaselException.external(
                    "no_vocabulary",
                    "This model needs %s's %s. %s Put them into %s; the `tokenizer` folder of %s has them."
                            .formatted(
                                    vocabulary.source().title(),
                                    vocabulary.files().stream().map(Text::quote).collect(joining(" and ")),
                                    e.getMessage(),
                                    quote(target.toString()),
                                    vocabulary.source().repository()));
        }
    }
}
