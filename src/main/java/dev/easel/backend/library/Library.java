package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.model.Vocabulary;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Inject;
import jakarta.inject.Singleton;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The local engine's models: those in the home folder and in {@code model_folders}, the built-in one, and those that the
 * catalogue can download. Folders are walked at each use, so a new file needs no restart; a header is read once.
 */
@Singleton
public final class Library {
    private final Home home;
    private final Supplier<Valves> server;
    private final HubSettings hubSettings;
    private final Hub hub;
    private final HashIndex hashes;
    private final Map<Installed, Described> descriptions = new ConcurrentHashMap<>();
    private final ReentrantLock downloading = new ReentrantLock();
    private @Nullable Path sketch;

    private record Described(String stamp, Description description) {}

    @Inject
    public Library(Environment environment, ValveService valves) {
        this(environment, (Supplier<Valves>) valves::forServer);
    }

    /** With the valves of the environment alone. */
    public Library(Environment environment) {
        this(environment, () -> Valves.DEFAULTS.with(Layer.ENVIRONMENT, ValveService.readEnvironment(environment)));
    }

    /** @param server gives the admin's valves */
    private Library(Environment environment, Supplier<Valves> server) {
        this.server = server;
        home = environment.home();
        hubSettings = HubSettings.of(environment);
        hub = new Hub(hubSettings);
        hashes = new HashIndex(home.cache().resolve("hashes.jsonl"));
    }

    /** The admin's valves. */
    public Valves valves() {
        return server.get();
    }

    public Path folder() {
        return home.models();
    }

    /** What {@code model_folders} names. A relative path starts at the home folder. */
    List<Path> otherFolders() {
        return valves().find(Valve.MODEL_FOLDERS).orElse(List.of()).stream()
                .map(typed ->
                        typed.replaceFirst("^~(?=/|$)", Matcher.quoteReplacement(System.getProperty("user.home"))))
                .map(typed -> home.folder().resolve(typed).normalize())
                .toList();
    }

    /** Everything on disk, the home's first. A name that is taken gets the number of its folder in front. */
    public List<Installed> installed() {
        List<Installed> all =
                new ArrayList<>(List.of(new Installed(Sketch.NAME, Sketch.NAME, sketch(), ModelKind.CHECKPOINT)));
        Set<Path> paths = new HashSet<>();
        Set<String> names = new HashSet<>(Set.of(ModelKind.CHECKPOINT + Sketch.NAME));
        List<Path> roots =
                Stream.concat(Stream.of(folder()), otherFolders().stream()).toList();
        for (int number = 0; number < roots.size(); number++) {
            for (Installed model : new ModelFolder(roots.get(number), number == 0).scan()) {
                if (paths.add(model.path())) {
                    String other = number + "/" + model.longName();
                    all.add(
                            names.add(model.likely() + model.name())
                                    ? model
                                    : new Installed(other, other, model.path(), model.likely()));
                }
            }
        }
        descriptions.keySet().retainAll(new HashSet<>(all));
        return all;
    }

    public Description describe(Installed model) {
        String stamp = model.stamp();
        Described known = descriptions.get(model);
        // What is wrong with a folder may lie in any of its files.
        if (known == null
                || !known.stamp.equals(stamp)
                || (known.description.problem().isPresent() && Files.isDirectory(model.path()))) {
            known = new Described(stamp, Description.of(model));
            descriptions.put(model, known);
        }
        return known.description;
    }

    /** The checkpoints. */
    public List<String> names() {
        return names(ModelKind.CHECKPOINT);
    }

    /** The LoRAs that can be used, as they are named in tags. */
    public List<String> loraNames() {
        return usable(ModelKind.LORA).stream().map(Installed::name).toList();
    }

    public List<String> names(ModelKind kind) {
        return installed().parallelStream()
                .filter(model -> describe(model).kind() == kind)
                .map(Installed::name)
                .toList();
    }

    public List<Installed> usable(ModelKind kind) {
        return installed().parallelStream()
                .filter(model -> {
                    Description description = describe(model);
                    return description.kind() == kind && description.problem().isEmpty();
                })
                .toList();
    }

    /** Those of the kinds that the name fits best: as a file's name, as a LoRA's internal name, or as a part of a name. */
    public List<Installed> matching(String typed, Set<ModelKind> kinds) {
        List<Installed> all = installed();
        // Only files whose names come into question are opened.
        List<Installed> named = all.stream()
                .filter(model ->
                        !Names.matching(typed, List.of(model.longName())).isEmpty()
                                && kinds.contains(describe(model).kind()))
                .toList();
        List<Installed> best = closest(typed, named, Installed::name);
        boolean whole = best.stream()
                .anyMatch(model ->
                        ("/" + Text.lower(model.name())).endsWith("/" + Text.lower(Names.withoutExtension(typed))));
        List<Installed> aliased = whole || !kinds.equals(Set.of(ModelKind.LORA))
                ? List.of()
                : all.parallelStream()
                        .filter(model -> describe(model).kind() == ModelKind.LORA
                                && describe(model)
                                        .alias()
                                        .filter(typed::equalsIgnoreCase)
                                        .isPresent())
                        .toList();
        return !aliased.isEmpty()
                ? aliased
                : best.isEmpty() && typed.matches(".*[/\\\\].*") ? closest(typed, named, Installed::longName) : best;
    }

    private static List<Installed> closest(String typed, List<Installed> models, Function<Installed, String> name) {
        List<String> names = Names.matching(typed, models.stream().map(name).toList());
        return models.stream()
                .filter(model -> names.contains(name.apply(model)))
                .toList();
    }

    /** @throws EaselException when more than one is meant */
    public static Optional<Installed> one(String typed, List<Installed> found, ModelKind kind) {
        if (found.size() > 1) {
            throw EaselException.badInput(
                    "ambiguous_name",
                    "%s could be %s. Type more of the %s's name."
                            .formatted(
                                    quote(typed),
                                    found.stream()
                                            .limit(6)
                                            .map(model -> quote(model.longName()))
                                            .collect(joining(" or ")),
                                    kind.title()));
        }
        return found.stream().findFirst();
    }

    /**
     * The hash by which Forge knows the file. If it is not known yet, it is computed now, ahead of the background's work.
     * It is empty when the file cannot be read.
     */
    public CompletableFuture<String> forgeHash(Installed model) {
        Description description = describe(model);
        boolean lora = description.kind() == ModelKind.LORA;
        return description
                .statedHash()
                .filter(any -> lora)
                .map(CompletableFuture::completedFuture)
                .orElseGet(() -> hashes.compute(model, lora, Library::inBackground)
                        .handle((known, failure) -> known == null ? "" : lora ? known.tensors() : known.file()));
    }

    static void inBackground(Runnable work) {
        Thread thread = new Thread(work, "easel-hashing");
        thread.setDaemon(true);
        thread.start();
    }

    HashIndex hashes() {
        return hashes;
    }

    Hub hub() {
        return hub;
    }

    public boolean mayDownload() {
        return hubSettings.offlineBy().isEmpty();
    }

    /** The model of exactly that name, if it is here. A catalogue model may be in a Hugging Face cache. */
    public Optional<Installed> named(String name, ModelData models) {
        List<Installed> all = installed();
        return all.stream()
                .filter(model -> model.name().equals(name) || name.equals(model.name() + ".safetensors"))
                .min(Comparator.comparing(model -> describe(model).kind()))
                .or(() -> downloadOf(name, models)
                        .map(Library::fileOf)
                        .flatMap(file -> all.stream()
                                .filter(model -> model.path().endsWith(file.name()))
                                .findFirst()
                                .or(() -> hubSettings
                                        .cached(file)
                                        .map(path -> new Installed(name, name, path, ModelKind.CHECKPOINT)))));
    }

    public Optional<Path> pathOf(String name, ModelData models) {
        return named(name, models).map(Installed::path);
    }

    /** For a catalogue model that anyone's first picture may download, as against one that an admin must pull. */
    public static Optional<JsonNode> downloadOf(String name, ModelData models) {
        return models.find(name)
                .map(ModelData.Entry::download)
                .filter(download -> download.isObject()
                        && !download.has("kind")
                        && !download.path("pull_only").asBoolean());
    }

    /** Downloads a catalogue model unless it is here. Callers that want the same file wait for the first. */
    public Path obtain(String name, ModelData models, Progress progress) {
        return pathOf(name, models).orElseGet(() -> {
            JsonNode download = downloadOf(name, models).orElseThrow(() -> unknown(name, ModelKind.CHECKPOINT, models));
            HubFile file = fileOf(download);
            return fetch(
                    file,
                    folder().resolve(file.name()),
                    activity(name, download.path("bytes").asLong(), download),
                    progress);
        });
    }

    static String activity(String name, long bytes, JsonNode download) {
        return "Downloading %s (%s)".formatted(name, terms(bytes, download));
    }

    static String terms(long bytes, JsonNode download) {
        return Text.bytes(bytes)
                + (download.isObject() ? ", licence " + download.path("licence").asText("unknown") : "");
    }

    public EaselException unknown(String typed, ModelKind kind, ModelData models) {
        String advice = models.find(typed)
                .filter(entry -> entry.download().isObject())
                .map(entry -> " An admin can download it with %s%s."
                        .formatted(
                                quote("img:pull " + entry.name()),
                                ModelBundle.of(entry)
                                        .map(bundle -> " (" + bundle.terms() + ")")
                                        .orElse("")))
                .orElseGet(() -> Text.didYouMean(typed, names(kind))
                        + " `img:models` lists what is in `models/` in Easel's home folder, and in `model_folders`.");
        return EaselException.badInput(
                "unknown_name",
                "The local engine has no %s named %s.%s"
                        .formatted(kind == ModelKind.CHECKPOINT ? "model" : kind.title(), quote(typed), advice));
    }

    /** The model's own vocabulary, else one from beside it, from any other model or hub cache, else downloaded. */
    public Path vocabularyFor(Path model, Vocabulary<?> vocabulary, ModelData models, Progress progress) {
        return vocabulary
                .own()
                .orElseGet(() -> new Vocabularies(this, hubSettings, vocabulary).find(model, models, progress));
    }

    Path fetch(HubFile file, Path target, String activity, Progress progress) {
        return alone(progress, () -> {
            if (!Files.exists(target)) {
                hub.download(file, target, activity, progress);
            }
            return target;
        });
    }

    /** One download at a time, so that two never write the same file. */
    <T> T alone(Progress progress, Supplier<T> download) {
        for (boolean told = false; !downloading.tryLock(); told = true) {
            if (!told) {
                progress.status("Waiting for a download that someone else started");
            }
            progress.cancellation().sleep(Duration.ofMillis(200));
        }
        try {
            return download.get();
        } finally {
            downloading.unlock();
        }
    }

    static HubFile fileOf(JsonNode download) {
        return new HubFile(
                download.path("repository").asText(),
                download.path("commit").asText("main"),
                download.path("file").asText(),
                HubFile.hash(download.path("sha256")));
    }

    private synchronized Path sketch() {
        if (sketch == null || !Files.exists(sketch)) {
            sketch = Sketch.unpack(home.cache().resolve(Sketch.NAME));
        }
        return sketch;
    }
}
