package dev.easel.library;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.EaselException;
import dev.easel.support.Progress;
import dev.easel.valves.ModelData;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Finds the two files of CLIP's tokenizer, which single-file checkpoints lack. */
record Vocabularies(Library library, HubSettings hubSettings) {

    Path find(Path model, int size, ModelData models, Progress progress) {
        Path shared = library.folder().resolve("tokenizer");
        Path beside = requireNonNull(model.getParent());
        Stream<Supplier<Stream<Path>>> places = Stream.of(
                () -> Stream.of(beside, beside.resolve("tokenizer"), shared),
                () -> library.otherFolders().stream().map(root -> root.resolve("tokenizer")),
                () -> library.otherFolders().stream()
                        .flatMap(root -> Stream.of(root, root.resolve("..").normalize()))
                        .flatMap(Vocabularies::bundledBeside),
                () -> library.installed().stream()
                        .filter(other -> !other.name().equals(Sketch.NAME))
                        .map(other -> other.path().resolve("tokenizer")),
                this::cachedVocabularies);
        return places.flatMap(Supplier::get)
                .filter(place -> ClipTokenizer.isIn(place) && fits(place, size))
                .findFirst()
                .orElseGet(() -> downloadVocabulary(shared, models, progress));
    }

    /** Forge and ComfyUI keep a copy among their own files. */
    private static Stream<Path> bundledBeside(Path models) {
        return Stream.concat(
                Stream.of(models.resolveSibling("comfy/sd1_tokenizer")),
                children(models.resolveSibling("backend/huggingface"))
                        .flatMap(Vocabularies::children)
                        .map(repository -> repository.resolve("tokenizer")));
    }

    private static boolean fits(Path place, int size) {
        try {
            return ClipTokenizer.load(place).size() == size;
        } catch (EaselException e) {
            // Other kinds of model use the same two file names.
            return false;
        }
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
                    .filter(download -> download.has("tokenizer"))
                    .reduce((earlier, later) -> later)
                    .orElseThrow(() -> EaselException.external("no_source", "The catalogue names no source for them."));
            for (String name : List.of(ClipTokenizer.VOCABULARY, ClipTokenizer.MERGES)) {
                HubFile file = new HubFile(
                        source.path("repository").asText(),
                        source.path("commit").asText(),
                        source.path("tokenizer").asText() + "/" + name,
                        Optional.empty());
                library.fetch(file, target.resolve(name), "Downloading CLIP's " + name, progress);
            }
            return target;
        } catch (EaselException e) {
            progress.cancellation().check();
            throw EaselException.external(
                    "no_vocabulary",
                    ("This model needs CLIP's `vocab.json` and `merges.txt`. %s Put them into %s; "
                                    + "the `tokenizer` folder of any Stable Diffusion repository has them.")
                            .formatted(e.getMessage(), quote(target.toString())));
        }
    }
}
