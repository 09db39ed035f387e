package dev.easel.engine.local;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNullElse;

import dev.easel.command.EngineKind;
import dev.easel.diffusion.Assembly;
import dev.easel.diffusion.Autoencoder;
import dev.easel.diffusion.Checkpoint;
import dev.easel.diffusion.Contents;
import dev.easel.diffusion.ControlNet;
import dev.easel.diffusion.Family;
import dev.easel.diffusion.Model;
import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Device;
import dev.easel.diffusion.lora.Lora;
import dev.easel.engine.Drawing;
import dev.easel.engine.Settings;
import dev.easel.library.Description;
import dev.easel.library.Installed;
import dev.easel.library.Library;
import dev.easel.support.EaselException;
import dev.easel.support.Names;
import dev.easel.support.Progress;
import dev.easel.valves.ModelData;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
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
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the files that one picture asks for, puts them together, and warns of each that cannot be used. */
final class ModelAssembler {
    private final Library library;
    private final ModelData models;
    private final Settings settings;
    private final Progress progress;
    private final Installed file;
    private final Map<String, Installed> loras = new LinkedHashMap<>();

    ModelAssembler(Library library, ModelData models, Installed file, Settings settings, Progress progress) {
        this.library = library;
        this.models = models;
        this.file = file;
        this.settings = settings;
        this.progress = progress;
    }

    Assembly assemble() {
        Model model = Model.open(file.path());
        Optional<ControlNet> controlNet = Optional.empty();
        if (model instanceof Checkpoint plain) {
            controlNet = Optional.ofNullable(settings.control())
                    .map(control -> ControlNet.open(
                            fitting(control.name(), Contents.Kind.CONTROLNET, plain.family()::equals)
                                    .path(),
                            plain));
            Checkpoint changed = plain;
            for (Settings.Lora lora : settings.loras()) {
                changed = with(lora, changed);
            }
            model = changed;
        }
        return Assembly.of(model, requireNonNullElse(settings.clipSkip(), 1), autoencoder(model), controlNet);
    }

    /** With the shortcuts that this model and the library allow. They are named to {@code note}. */
    Assembly assembleFast(Device device, Consumer<String> note) {
        Assembly assembly = assemble();
        List<String> shortcuts = new ArrayList<>();
        Model model = assembly.model();
        if (settings.vae() == null && assembly.decoding().isFullSize()) {
            String tiny = model.family() == Family.SDXL ? "taesdxl" : "taesd";
            Optional<Installed> found = library.named(tiny, models);
            if (found.isPresent()) {
                assembly = assembly.decodingWith(Autoencoder.open(found.get().path(), model));
                shortcuts.add("TAESD decodes");
            } else {
                progress.warn("Fast mode would be faster with the small decoder. An admin gets it with `img:pull %s`."
                        .formatted(tiny));
            }
        }
        Optional<Blueprint> rounded = device.suitsEightBits() ? model.denoiserInEightBits() : Optional.empty();
        if (rounded.isPresent()) {
            assembly = assembly.denoisingWith(rounded.get());
            shortcuts.add("most of the UNet is in 8 bits");
        }
        assembly = assembly.reusingFeatures();
        assembly.shell().ifPresent(any -> shortcuts.add("deep features are reused across steps"));
        note.accept("Fast mode: "
                + (shortcuts.isEmpty()
                        ? "no shortcut applies, so the picture is exact"
                        : String.join("; ", shortcuts)));
        return assembly;
    }

    /** Starts on the hashes of what {@link #assemble} used, and gives a way to wait for them. */
    Supplier<Drawing.FileHashes> hashes() {
        CompletableFuture<String> model = library.forgeHash(file);
        Map<String, CompletableFuture<String>> pending = new LinkedHashMap<>();
        loras.forEach((typed, lora) -> pending.put(typed, library.forgeHash(lora)));
        return () -> {
            Map<String, String> done = new LinkedHashMap<>();
            pending.forEach((typed, hash) -> done.put(typed, waitFor(hash)));
            done.values().removeIf(String::isEmpty);
            return new Drawing.FileHashes(waitFor(model), done);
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

    private Checkpoint with(Settings.Lora wanted, Checkpoint model) {
        String name = quote(wanted.name());
        try {
            Installed found = fitting(wanted.name(), Contents.Kind.LORA, model.family()::equals);
            Description description = library.describe(found);
            if (description.problem().isPresent()) {
                throw EaselException.badInput("bad_model", description.problem().get());
            }
            Lora lora = Lora.open(found.path());
            Optional<Family> other = description.family().filter(family -> family != model.family());
            Checkpoint.WithLora merged = (other.isPresent()
                            ? Optional.<Checkpoint.WithLora>empty()
                            : model.with(lora, wanted.unet(), wanted.te()))
                    .orElseThrow(() -> EaselException.badInput(
                            "other_family",
                            other.map(family -> "It was made for %s, and %s is an %s model."
                                            .formatted(
                                                    family.title(),
                                                    quote(file.name()),
                                                    model.family().title()))
                                    .orElse("Its layers do not fit those of %s.".formatted(quote(file.name())))));
            if (merged.unmatched() > 0) {
                progress.warn(
                        "%s of the %s keys of the LoRA %s match nothing that Easel can change in this model, so its effect may differ."
                                .formatted(merged.unmatched(), lora.keys(), name));
            }
            loras.put(wanted.name(), found);
            return merged.checkpoint();
        } catch (EaselException e) {
            progress.warn("The LoRA %s is skipped. %s".formatted(name, e.getMessage()));
            return model;
        }
    }

    /** People keep a file of much the same name for each family, so the model's family settles a tie. */
    private Installed fitting(String typed, Contents.Kind kind, Predicate<Family> fits) {
        List<Installed> found = library.matching(typed, Set.of(kind));
        // Of the right family, then of an unknown one, then of another.
        SortedMap<Integer, List<Installed>> ranked = found.stream()
                .collect(Collectors.groupingBy(
                        each -> library.describe(each)
                                .family()
                                .map(family -> fits.test(family) ? 0 : 2)
                                .orElse(1),
                        TreeMap::new,
                        Collectors.toList()));
        // A file that cannot be read, or is of another kind, is opened all the same, so that it is named for what it
        // is.
        return Library.one(typed, ranked.values().stream().findFirst().orElse(found), kind)
                .or(() -> library.matching(typed, EnumSet.allOf(Contents.Kind.class)).stream()
                        .filter(each -> library.describe(each).problem().isPresent())
                        .findFirst())
                .orElseThrow(() -> library.unknown(typed, kind, models));
    }

    /** The one that the command names, else the one named after the model, else its own, else one of its family. */
    private Autoencoder autoencoder(Model model) {
        Predicate<Family> fits = model.family()::sharesLatentsWith;
        String typed = settings.vae();
        if (typed != null) {
            Installed chosen = fitting(typed, Contents.Kind.VAE, fits);
            if (library.describe(chosen).family().filter(fits.negate()).isPresent()) {
                progress.warn("By its name, the VAE %s is not for %s models. If the colours are wrong, choose another."
                        .formatted(quote(chosen.name()), model.family().title()));
            }
            return Autoencoder.open(chosen.path(), model);
        }
        Path beside = file.path()
                .resolveSibling(
                        Names.withoutExtension(String.valueOf(file.path().getFileName())) + ".vae.safetensors");
        return Files.exists(beside)
                ? Autoencoder.open(beside, model)
                : model.autoencoder().orElseGet(() -> borrowed(model, fits));
    }

    private Autoencoder borrowed(Model model, Predicate<Family> fits) {
        List<Installed> others = Stream.of(
                        library.usable(Contents.Kind.VAE).stream()
                                .sorted(Comparator.comparingLong(
                                        each -> -library.describe(each).bytes())),
                        library.usable(Contents.Kind.CHECKPOINT).stream(),
                        models
                                .defaultFor(EngineKind.LOCAL)
                                .flatMap(usual -> library.named(usual.name(), models))
                                .stream())
                .flatMap(each -> each)
                .filter(other -> Files.isRegularFile(other.path())
                        && library.describe(other).family().filter(fits).isPresent())
                .toList();
        for (Installed other : others) {
            if (library.describe(other).kind() == Contents.Kind.VAE
                    || Checkpoint.open(other.path()).hasVae()) {
                progress.warn("%s has no VAE of its own, so the one in %s is used. `vae=` chooses another."
                        .formatted(quote(file.name()), quote(other.name())));
                return Autoencoder.open(other.path(), model);
            }
        }
        throw EaselException.badInput(
                "no_vae",
                "%s has no VAE. Put an %s VAE, as a .safetensors file, into %s."
                        .formatted(
                                quote(file.name()),
                                model.family().title(),
                                quote(library.folder().toString())));
    }
}
