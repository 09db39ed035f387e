package dev.easel.library;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.home.Environment;
import dev.easel.home.Home;
import dev.easel.support.EaselException;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import dev.easel.valves.ModelData;
import jakarta.inject.Singleton;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The local engine's models: those in the home folder, the built-in one, and those that the catalogue can download. */
@Singleton
public final class Library {
    private final Home home;
    private final HubSettings hubSettings;
    private final Hub hub;
    private final ModelFolder folder;
    private final ReentrantLock downloading = new ReentrantLock();
    private @Nullable Path sketch;

    public Library(Environment environment) {
        home = environment.home();
        hubSettings = HubSettings.of(environment);
        hub = new Hub(hubSettings);
        folder = new ModelFolder(home.models());
    }

    public List<String> names() {
        return Stream.concat(folder.scan().keySet().stream(), Stream.of(Sketch.NAME))
                .distinct()
                .toList();
    }

    public Path folder() {
        return home.models();
    }

    public boolean mayDownload() {
        return hubSettings.offlineBy().isEmpty();
    }

    /** Where the model of exactly that name is, if it is here. A catalogue model may be in a Hugging Face cache. */
    public Optional<Path> pathOf(String name, ModelData models) {
        if (name.equals(Sketch.NAME)) {
            return Optional.of(sketch());
        }
        SortedMap<String, Path> installed = folder.scan();
        return Optional.ofNullable(installed.get(name))
                .or(() -> downloadOf(name, models).flatMap(download -> {
                    HubFile file = fileOf(download);
                    return installed.values().stream()
                            .filter(path -> path.endsWith(file.name()))
                            .findFirst()
                            .or(() -> hubSettings.cached(file));
                }));
    }

    public static Optional<JsonNode> downloadOf(String name, ModelData models) {
        return models.find(name).map(ModelData.Entry::download).filter(JsonNode::isObject);
    }

    /** Downloads a catalogue model unless it is here. Callers that want the same file wait for the first. */
    public Path obtain(String name, ModelData models, Progress progress) {
        return pathOf(name, models).orElseGet(() -> {
            JsonNode download = downloadOf(name, models)
                    .orElseThrow(() -> EaselException.badInput(
                            "unknown_name",
                            "The local engine has no model named %s.%s Its models are the files in `models/` in Easel's home folder."
                                    .formatted(quote(name), Text.didYouMean(name, names()))));
            HubFile file = fileOf(download);
            String activity = "Downloading %s (%s, licence %s)"
                    .formatted(
                            name,
                            Text.bytes(download.path("bytes").asLong()),
                            download.path("licence").asText("unknown"));
            return fetch(file, home.models().resolve(file.name()), activity, progress);
        });
    }

    /** CLIP's vocabulary, for a model without one: from beside it, from any other model or hub cache, else downloaded. */
    public Path vocabularyFor(Path model, int size, ModelData models, Progress progress) {
        Path shared = home.models().resolve("tokenizer");
        Path beside = requireNonNull(model.getParent());
        Stream<Supplier<Stream<Path>>> places = Stream.of(
                () -> Stream.of(beside, beside.resolve("tokenizer"), shared),
                () -> folder.scan().values().stream().map(other -> other.resolve("tokenizer")),
                this::cachedVocabularies);
        return places.flatMap(Supplier::get)
                .filter(place -> ClipTokenizer.isIn(place) && fits(place, size))
                .findFirst()
                .orElseGet(() -> downloadVocabulary(shared, models, progress));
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
                fetch(file, target.resolve(name), "Downloading CLIP's " + name, progress);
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

    private Path fetch(HubFile file, Path target, String activity, Progress progress) {
        for (boolean told = false; !downloading.tryLock(); told = true) {
            if (!told) {
                progress.status("Waiting for a download that someone else started");
            }
            progress.cancellation().sleep(Duration.ofMillis(200));
        }
        try {
            if (!Files.exists(target)) {
                hub.download(file, target, activity, progress);
            }
            return target;
        } finally {
            downloading.unlock();
        }
    }

    private static HubFile fileOf(JsonNode download) {
        return new HubFile(
                download.path("repository").asText(),
                download.path("commit").asText(),
                download.path("file").asText(),
                Optional.of(download.path("sha256").asText()).filter(hash -> hash.matches("\\p{XDigit}{64}")));
    }

    private synchronized Path sketch() {
        if (sketch == null || !Files.exists(sketch)) {
            sketch = Sketch.unpack(home.cache().resolve(Sketch.NAME));
        }
        return sketch;
    }
}
