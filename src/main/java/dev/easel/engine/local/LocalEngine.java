package dev.easel.engine.local;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;

import dev.easel.command.EngineKind;
import dev.easel.command.Size;
import dev.easel.diffusion.Assembly;
import dev.easel.diffusion.Contents;
import dev.easel.diffusion.Extras;
import dev.easel.diffusion.Model;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Device;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engine;
import dev.easel.engine.EnginePlugin;
import dev.easel.home.Environment;
import dev.easel.library.Installed;
import dev.easel.library.Library;
import dev.easel.library.Sketch;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Pictures;
import dev.easel.support.Progress;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.Valves;
import jakarta.inject.Inject;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Draws in this process, on ONNX Runtime. A model stays loaded until it has been idle, or another needs its room. */
@Singleton
public final class LocalEngine implements Engine {
    private static final long LARGE_LOAD = 1_000_000_000;

    private final Library library;
    private final ValveFiles files;
    private final Networks networks;
    private final IdleTimer idle;
    private final LongSupplier memory;
    private final Duration minute;
    private final Environment environment;
    private final AtomicReference<@Nullable DeviceChoice> device = new AtomicReference<>();
    private @Nullable Vocabulary vocabulary;

    /** @param model whose it is, by its denoiser's origin */
    private record Vocabulary(String model, ClipTokenizer tokenizer) {}

    @Inject
    public LocalEngine(Library library, ValveFiles files, Environment environment) {
        this(library, files, environment, Memory::available, Duration.ofMinutes(1));
    }

    LocalEngine(Library library, ValveFiles files, Environment environment, LongSupplier memory, Duration minute) {
        this.library = library;
        this.files = files;
        this.memory = memory;
        this.minute = minute;
        this.environment = environment;
        networks = new Networks(
                new WeightCache(
                        environment.home().cache().resolve("weights"),
                        CompletableFuture.delayedExecutor(5, TimeUnit.SECONDS)),
                () -> device().device());
        idle = new IdleTimer(this::unload, this);
    }

    @Override
    public EngineKind kind() {
        return EngineKind.LOCAL;
    }

    /** Found out at the first call, so that a service that never draws here loads no native code. */
    public DeviceChoice device() {
        return requireNonNull(device.updateAndGet(known -> known == null ? DeviceChoice.of(environment) : known));
    }

    @Override
    public List<String> loras(Valves valves, Cancellation cancellation) {
        return library.loraNames();
    }

    /** A file that this engine cannot run does not count, since Forge or ComfyUI may share the folder and run it. */
    @Override
    public boolean has(String model) {
        return checkpoints(model).stream()
                .anyMatch(found -> library.describe(found).problem().isEmpty());
    }

    private List<Installed> checkpoints(String typed) {
        return library.matching(typed, Set.of(Contents.Kind.CHECKPOINT));
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        String name = model.map(typed -> fullName(typed, models))
                .orElseGet(() -> defaultName(models)
                        .filter(usual -> library.mayDownload()
                                || library.named(usual, models).isPresent())
                        .orElse(Sketch.NAME));
        Optional<Installed> file = library.named(name, models);
        if (file.isEmpty()) {
            return Library.downloadOf(name, models).isPresent()
                    ? Abilities.of(name, Optional.empty())
                    : Abilities.undecided(name);
        }
        if (library.describe(file.get()).problem().isPresent()
                && EnginePlugin.all().stream()
                        .filter(EnginePlugin::loadsModelFiles)
                        .flatMap(plugin -> plugin.server().stream())
                        .anyMatch(server ->
                                library.valves().find(server.urlValve()).isPresent())) {
            return Abilities.undecided(name);
        }
        return Abilities.of(name, Optional.of(Model.open(file.get().path())));
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return has(model) || Library.downloadOf(model, new ModelData(files)).isPresent();
    }

    private String fullName(String typed, ModelData models) {
        return models.find(typed)
                .map(ModelData.Entry::name)
                .filter(name -> Library.downloadOf(name, models).isPresent())
                .or(() -> Library.one(typed, checkpoints(typed), Contents.Kind.CHECKPOINT)
                        .map(found -> unmistakable(found.name(), models)))
                .orElse(typed);
    }

    /** The name is planned with again, and a file called {@code sdxl} must not then turn into that shortcut's model. */
    private static String unmistakable(String name, ModelData models) {
        return models.find(name)
                        .filter(entry -> !entry.name().equalsIgnoreCase(name))
                        .isPresent()
                ? name + ".safetensors"
                : name;
    }

    private static Optional<String> defaultName(ModelData models) {
        return models.defaultFor(EngineKind.LOCAL).map(ModelData.Entry::name);
    }

    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        ModelData models = new ModelData(files);
        String name = (named ? model : defaultName(models)).orElse(Sketch.NAME);
        try {
            Path path = library.obtain(name, models, progress);
            vocabularyFolder(path, Model.open(path), models, progress);
            return Optional.of(name);
        } catch (EaselException e) {
            if (named || e.kind() == EaselException.Kind.CANCELLED) {
                throw e;
            }
            progress.warn(
                    ("Drawn with `sketch`, a tiny built-in model that knows a few scenes and shapes, because the default model, %s, could not be had. %s "
                                    + "For a real model, let Easel reach Hugging Face, or put a checkpoint into %s and name it with `mdl=`.")
                            .formatted(
                                    quote(name),
                                    e.getMessage(),
                                    quote(library.folder().toString())));
            return Optional.of(Sketch.NAME);
        }
    }

    @Override
    public synchronized Drawing draw(DrawRequest request, Progress progress) {
        try {
            return drawNow(request, progress);
        } finally {
            idle.restart(minute.multipliedBy(request.valves().get(Valve.MODEL_IDLE_MINUTES)));
        }
    }

    private Drawing drawNow(DrawRequest request, Progress progress) {
        String name = request.model().orElse(Sketch.NAME);
        ModelData models = new ModelData(files);
        Installed file = library.named(name, models)
                .orElseGet(() ->
                        new Installed(name, name, library.obtain(name, models, progress), Contents.Kind.CHECKPOINT));

        ModelAssembler parts = new ModelAssembler(library, models, file, request.settings(), progress);
        List<String> notes = new ArrayList<>();
        device().warning().ifPresent(progress::warn);
        if (device().device() == Device.CUDA) {
            notes.add("Device: CUDA, in fp16");
        }
        Assembly assembly =
                request.valves().get(Valve.FAST) ? parts.assembleFast(device().device(), notes::add) : parts.assemble();
        LocalRequest commission = new LocalRequest(request, assembly.model());
        Memory.Fit fit = Memory.fit(assembly, commission.largest(), memory.getAsLong());
        if (fit.tile() != Extras.WHOLE && Memory.isAlwaysTiled(assembly, commission.largest())) {
            notes.add("The VAE worked in tiles of up to %s pixels".formatted(fit.tile() * StableDiffusion.CELL));
        } else if (fit.tile() != Extras.WHOLE) {
            progress.warn(
                    "To fit into memory, the VAE worked in tiles of %s pixels. That can leave faint patches in flat colours."
                            .formatted(fit.tile() * StableDiffusion.CELL));
        }
        Supplier<Drawing.FileHashes> hashes = parts.hashes();

        networks.makeRoom(
                Stream.concat(assembly.networks().stream(), assembly.encoding().encoder().stream())
                        .toList(),
                fit.spare());
        long toLoad = assembly.networks().stream()
                .filter(network -> !networks.holds(network))
                .mapToLong(Blueprint::weightBytes)
                .sum();
        if (toLoad > 0) {
            progress.status("Loading " + name);
        }
        StableDiffusion model = StableDiffusion.load(
                assembly, tokenizer(file.path(), assembly, models, progress), networks, progress.cancellation());
        if (toLoad > LARGE_LOAD) {
            // Converting weights swells the heap, and drawing allocates too little to make it shrink.
            System.gc();
        }
        BufferedImage picture = commission.draw(model, fit.tile(), progress);
        return new Drawing(
                Pictures.png(picture),
                new Size(picture.getWidth(), picture.getHeight()),
                name,
                request.settings().seed(),
                hashes.get(),
                notes);
    }

    private ClipTokenizer tokenizer(Path path, Assembly assembly, ModelData models, Progress progress) {
        String origin = assembly.denoiser().origin();
        if (vocabulary == null || !vocabulary.model.equals(origin)) {
            vocabulary = new Vocabulary(
                    origin, ClipTokenizer.load(vocabularyFolder(path, assembly.model(), models, progress)));
        }
        return vocabulary.tokenizer;
    }

    private Path vocabularyFolder(Path path, Model model, ModelData models, Progress progress) {
        return model.tokenizer().orElseGet(() -> library.vocabularyFor(path, model.vocabularySize(), models, progress));
    }

    @Override
    public void release(Valves valves, Progress progress) {
        unload();
    }

    private synchronized void unload() {
        networks.close();
        vocabulary = null;
    }
}
