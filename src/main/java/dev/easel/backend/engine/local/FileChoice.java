package dev.easel.backend.engine.local;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNullElse;

import dev.easel.backend.library.Description;
import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.base.EaselException;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.model.Ability;
import dev.easel.inference.diffusion.model.Architecture;
import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.Vocabulary;
import dev.easel.inference.diffusion.network.QwenEncoder;
import dev.easel.inference.drawing.ModelSpec;
import dev.easel.inference.weights.WeightFiles;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the files that one picture asks for, and warns of each that cannot be used. It reads headers only. */
final class FileChoice implements Companions {
    private final Library library;
    private final ModelData models;
    private final Installed file;
    private final Progress progress;
    private final DiffusionModel model;
    private final Map<String, Installed> loras = new LinkedHashMap<>();
    private Optional<Path> textEncoder = Optional.empty();
    private Optional<Path> vocabulary = Optional.empty();

    FileChoice(Library library, ModelData models, Installed file, Progress progress) {
        this.library = library;
        this.models = models;
        this.file = file;
        this.progress = progress;
        model = ModelFamilies.open(file.path());
    }

    DiffusionModel model() {
        return model;
    }

    ModelSpec of(DrawRequest request) {
        boolean inpaints = request.edited().flatMap(Source::mask).isPresent();
        if (request.settings().tiles() && inpaints) {
            progress.warn("Inpainting draws only the part around the mask, so `+t` is ignored.");
        }
        return of(
                request.settings(),
                new EmbeddingChoice(library, model, progress).of(request),
                request.valves().get(Valve.FAST),
                request.settings().tiles() && !inpaints);
    }

    ModelSpec of(Settings settings, Map<String, Path> embeddings, boolean fast, boolean tiling) {
        ControlNetChoice choice = new ControlNetChoice(
                library,
                model.architecture(),
                typed -> fitting(typed, ModelKind.CONTROLNET, model.architecture()::equals));
        List<DenoiserOptions.ControlNet> controlNets = settings.controls().stream()
                .map(control -> choice.of(control.name()))
                .toList();
        List<ModelSpec.LoraFile> found = settings.loras().stream()
                .filter(any -> model.abilities().contains(Ability.LORA))
                .flatMap(wanted -> lora(wanted).stream())
                .toList();
        Optional<Path> vae = vae(settings.vae());
        model.findCompanions(this);
        boolean shrinks = fast
                && settings.vae() == null
                && vae.map(model::vaeFrom).or(model::vae).orElseThrow().isFullSize();
        return new ModelSpec(
                file.name(),
                file.path(),
                textEncoder,
                vocabulary,
                vae,
                shrinks ? tinyVae() : Optional.empty(),
                found,
                controlNets,
                embeddings,
                requireNonNullElse(settings.clipSkip(), 1),
                tiling);
    }

    /** @throws EaselException unless the model has all its parts */
    void requireParts() {
        vae(null).ifPresent(model::vaeFrom);
        model.findCompanions(this);
    }

    @Override
    public Path vocabulary(Vocabulary<?> wanted) {
        vocabulary = Optional.of(library.vocabularyFor(file.path(), wanted, models, progress));
        return vocabulary.get();
    }

    /** Of several that fit, the first release, and then the one nearest to the model in size: whoever chose a quantised model is short of memory. */
    @Override
    public Path textEncoder(String title, Predicate<WeightFiles> fits) {
        textEncoder = library.usable(ModelKind.TEXT_ENCODER).stream()
                .sorted(Comparator.comparingLong(each -> Math.abs(
                        library.describe(each).bytes() - library.describe(file).bytes())))
                .map(Installed::path)
                .filter(path -> fits.test(WeightFiles.open(path)))
                .min(Comparator.comparing(path -> !QwenEncoder.open(path).isFirstRelease()));
        return textEncoder.orElseThrow(() -> EaselException.badInput(
                "no_text_encoder",
                "%s needs the text encoder %s, as a .safetensors or .gguf file. Put it into %s, or name ComfyUI's models folder in `model_folders`."
                        .formatted(
                                quote(file.name()),
                                title,
                                quote(library.folder().resolve("text_encoders").toString()))));
    }

    private Optional<Path> tinyVae() {
        Optional<String> name = model.architecture().tinyVae();
        Optional<Installed> found = name.flatMap(tiny -> library.named(tiny, models));
        if (name.isPresent() && found.isEmpty()) {
            progress.warn(
                    "An admin can make fast mode faster with the small decoder: `img:pull %s`.".formatted(name.get()));
        }
        return found.map(Installed::path);
    }

    /** Starts on the hashes of what was chosen, and gives a way to wait for them, given the LoRAs that were applied. */
    Function<List<String>, Drawing.FileHashes> hashes() {
        CompletableFuture<String> own = library.forgeHash(file);
        Map<String, CompletableFuture<String>> pending = new LinkedHashMap<>();
        loras.forEach((typed, lora) -> pending.put(typed, library.forgeHash(lora)));
        return applied -> {
            Map<String, String> done = new LinkedHashMap<>();
            pending.keySet().retainAll(applied);
            pending.forEach((typed, hash) -> done.put(typed, waitFor(hash)));
            done.values().removeIf(String::isEmpty);
            return new Drawing.FileHashes(waitFor(own), done);
        };
    }

    private String waitFor(CompletableFuture<String> hash) {
        try {
            return progress.cancellation().waitFor(hash, Duration.ofMinutes(10));
        } catch (ExecutionException | TimeoutException e) {
            progress.warn("A model's file could not be hashed in time, so the picture's metadata lacks its hash.");
            return "";
        }
    }

    private Optional<ModelSpec.LoraFile> lora(Settings.Lora wanted) {
        try {
            Installed found = fitting(wanted.name(), ModelKind.LORA, model.architecture()::equals);
            checkFits(library.describe(found));
            loras.put(wanted.name(), found);
            return Optional.of(new ModelSpec.LoraFile(wanted.name(), found.path(), wanted.unet(), wanted.te()));
        } catch (EaselException e) {
            progress.warn("The LoRA %s is skipped. %s".formatted(quote(wanted.name()), e.getMessage()));
            return Optional.empty();
        }
    }

    private void checkFits(Description lora) {
        if (lora.problem().isPresent()) {
            throw EaselException.badInput("bad_model", lora.problem().get());
        }
        Architecture made = lora.architecture().orElse(model.architecture());
        if (!made.equals(model.architecture())) {
            throw EaselException.badInput(
                    "other_family",
                    "It was made for %s, and %s is %s."
                            .formatted(
                                    made.title(),
                                    quote(file.name()),
                                    model.architecture().title()));
        }
    }

    /** People keep a file of much the same name for each family, so the model's family settles a tie. */
    private Installed fitting(String typed, ModelKind kind, Predicate<Architecture> fits) {
        List<Installed> found = library.matching(typed, Set.of(kind));
        // Of the right family, then of an unknown one, then of another.
        SortedMap<Integer, List<Installed>> ranked = found.stream()
                .collect(Collectors.groupingBy(
                        each -> library.describe(each)
                                .architecture()
                                .map(other -> fits.test(other) ? 0 : 2)
                                .orElse(1),
                        TreeMap::new,
                        Collectors.toList()));
        // A file that cannot be read, or is of another kind, is opened all the same, so that it is named for what it
        // is.
        return Library.one(typed, ranked.values().stream().findFirst().orElse(found), kind)
                .or(() -> library.matching(typed, EnumSet.allOf(ModelKind.class)).stream()
                        .filter(each -> library.describe(each).problem().isPresent())
                        .findFirst())
                .orElseThrow(() -> library.unknown(typed, kind, models));
    }

    /** The one that the command names, else the one named after the model, else none if it has its own, else one of its family. */
    private Optional<Path> vae(@Nullable String typed) {
        Predicate<Architecture> fits = model.architecture()::sharesLatentsWith;

        if (typed != null) {
            Installed chosen = fitting(typed, ModelKind.VAE, fits);
            if (library.describe(chosen).architecture().filter(fits.negate()).isPresent()) {
                progress.warn("By its name, the VAE %s is not for %s models. If the colours are wrong, choose another."
                        .formatted(quote(chosen.name()), model.architecture().title()));
            }
            return Optional.of(chosen.path());
        }
        Path beside = file.path()
                .resolveSibling(
                        Names.withoutExtension(String.valueOf(file.path().getFileName())) + ".vae.safetensors");
        return Files.exists(beside)
                ? Optional.of(beside)
                : model.vae().isPresent() ? Optional.empty() : Optional.of(borrowed(fits));
    }

    private Path borrowed(Predicate<Architecture> fits) {
        List<Installed> others = Stream.of(
                        library.usable(ModelKind.VAE).stream()
                                .sorted(Comparator.comparingLong(
                                        each -> -library.describe(each).bytes())),
                        library.usable(ModelKind.CHECKPOINT).stream(),
                        models
                                .defaultFor(EngineId.LOCAL)
                                .flatMap(usual -> library.named(usual.name(), models))
                                .stream())
                .flatMap(each -> each)
                .filter(other -> Files.isRegularFile(other.path())
                        && library.describe(other).architecture().filter(fits).isPresent())
                .toList();
        for (Installed other : others) {
            if (library.describe(other).kind() == ModelKind.VAE
                    || ModelFamilies.open(other.path()).vae().isPresent()) {
                if (!model.comesInParts()) {
                    progress.warn("%s has no VAE of its own, so the one in %s is used. `vae=` chooses another."
                            .formatted(quote(file.name()), quote(other.name())));
                }
                return other.path();
            }
        }
        throw EaselException.badInput(
                "no_vae",
                "%s has no VAE. Put the VAE for %s, as a .safetensors file, into %s."
                        .formatted(
                                quote(file.name()),
                                model.architecture().title(),
                                quote(library.folder().toString())));
    }
}
