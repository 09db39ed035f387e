package dev.easel.engine.local;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;

import dev.easel.command.EngineKind;
import dev.easel.command.Size;
import dev.easel.diffusion.Checkpoint;
import dev.easel.diffusion.Generation;
import dev.easel.diffusion.Repainting;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.diffusion.weights.Weights;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engine;
import dev.easel.engine.Feature;
import dev.easel.engine.Settings;
import dev.easel.home.Environment;
import dev.easel.library.Library;
import dev.easel.library.Sketch;
import dev.easel.picture.Pixels;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Names;
import dev.easel.support.Pictures;
import dev.easel.support.Progress;
import dev.easel.valves.ModelData;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Draws in this process, on ONNX Runtime. The last model stays loaded until another is asked for. */
@Singleton
public final class LocalEngine implements Engine {
    private static final List<String> SAMPLERS =
            Stream.of(Sampler.values()).map(Sampler::label).toList();
    private static final List<String> SCHEDULES =
            Stream.of(Schedule.values()).map(Schedule::label).toList();

    private final Library library;
    private final ValveFiles files;
    private final WeightCache cache;
    private @Nullable Loaded loaded;

    private record Loaded(String identity, StableDiffusion model) {}

    public LocalEngine(Library library, ValveFiles files, Environment environment) {
        this.library = library;
        this.files = files;
        cache = new WeightCache(
                environment.home().cache().resolve("weights"), CompletableFuture.delayedExecutor(5, TimeUnit.SECONDS));
    }

    @Override
    public EngineKind kind() {
        return EngineKind.LOCAL;
    }

    @Override
    public boolean has(String model) {
        return !Names.matching(model, library.names()).isEmpty();
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        String name = model.map(typed -> fullName(typed, models))
                .orElseGet(() -> defaultName(models)
                        .filter(usual -> library.mayDownload()
                                || library.pathOf(usual, models).isPresent())
                        .orElse(Sketch.NAME));
        Optional<Checkpoint> checkpoint = library.pathOf(name, models).map(Checkpoint::open);
        boolean guided = checkpoint.filter(Checkpoint::embedsGuidance).isPresent();
        Set<Feature> features = EnumSet.of(Feature.SEED, Feature.SAMPLING, Feature.IMAGE_TO_IMAGE, Feature.MASK);
        if (!guided) {
            features.add(Feature.NEGATIVE_PROMPT);
        }
        return new Capabilities(
                Optional.of(name),
                checkpoint.map(any -> guided ? "lcm-guided" : "sd15"),
                features,
                Capabilities.multiplesOf(StableDiffusion.CELL),
                SAMPLERS,
                SCHEDULES,
                Optional.empty());
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return has(model) || Library.downloadOf(model, new ModelData(files)).isPresent();
    }

    private String fullName(String typed, ModelData models) {
        return models.find(typed)
                .map(ModelData.Entry::name)
                .filter(name -> Library.downloadOf(name, models).isPresent())
                .orElseGet(() ->
                        has(typed) ? Names.one(typed, library.names(), EngineKind.LOCAL.title(), "model") : typed);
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
            vocabulary(path, Checkpoint.open(path), models, progress);
            return Optional.of(name);
        } catch (EaselException e) {
            if (named || e.kind() == EaselException.Kind.CANCELLED) {
                throw e;
            }
            progress.warn(
                    ("Drawn with `sketch`, a tiny built-in model that knows a few scenes and shapes, because the default model, %s, could not be had. %s "
                                    + "For a real model, let Easel reach Hugging Face, or put an SD1.5 checkpoint into %s and name it with `mdl=`.")
                            .formatted(
                                    quote(name),
                                    e.getMessage(),
                                    quote(library.folder().toString())));
            return Optional.of(Sketch.NAME);
        }
    }

    @Override
    public synchronized Drawing draw(DrawRequest request, Progress progress) {
        String name = request.model().orElse(Sketch.NAME);
        Settings settings = request.settings();
        Generation generation = new Generation(
                request.prompt(),
                request.negative(),
                settings.width(),
                settings.height(),
                settings.seed(),
                requireNonNull(settings.steps()),
                requireNonNull(settings.cfg()),
                Stream.of(Sampler.values())
                        .filter(sampler -> sampler.label().equals(settings.sampler()))
                        .findFirst()
                        .orElseThrow(),
                Stream.of(Schedule.values())
                        .filter(schedule -> schedule.label().equals(settings.scheduler()))
                        .findFirst()
                        .orElseThrow());
        StableDiffusion model = load(name, settings.size(), progress);
        progress.step("Drawing", 0, generation.steps());
        StableDiffusion.StepListener listener =
                (done, total) -> progress.step("Drawing: step %s/%s".formatted(done, total), done, total);
        BufferedImage picture = request.edited()
                .map(source -> {
                    BufferedImage repainted = model.repaint(
                            generation,
                            new Repainting(source.picture(), source.mask(), requireNonNull(settings.strength())),
                            listener,
                            progress.cancellation());
                    // The autoencoder changes every pixel a little, masked or not.
                    return source.mask()
                            .map(mask -> Pixels.blend(source.picture(), repainted, mask))
                            .orElse(repainted);
                })
                .orElseGet(() -> model.draw(generation, listener, progress.cancellation()));
        return new Drawing(Pictures.png(picture), settings.size(), name, settings.seed());
    }

    private StableDiffusion load(String name, Size size, Progress progress) {
        ModelData models = new ModelData(files);
        Path path = library.obtain(name, models, progress);
        Checkpoint checkpoint = Checkpoint.open(path);
        if (!checkpoint.hasVae()) {
            checkpoint = checkpoint.withVae(borrowedVae(name, models, progress));
        }
        Memory.check(checkpoint, size, Memory.total());
        // It holds the file's time, so a model that was replaced on disk is loaded anew.
        String identity = checkpoint.unet().get("conv_in.weight").identity();
        if (loaded == null || !loaded.identity.equals(identity)) {
            unload();
            progress.status("Loading " + name);
            ClipTokenizer tokenizer = ClipTokenizer.load(vocabulary(path, checkpoint, models, progress));
            loaded = new Loaded(identity, StableDiffusion.load(checkpoint, tokenizer, cache, progress.cancellation()));
        }
        return loaded.model;
    }

    private Path vocabulary(Path path, Checkpoint checkpoint, ModelData models, Progress progress) {
        return checkpoint
                .tokenizer()
                .orElseGet(() -> library.vocabularyFor(path, checkpoint.vocabularySize(), models, progress));
    }

    /** All models of a family share one latent space, so any of their VAEs will do. */
    private Weights borrowedVae(String name, ModelData models, Progress progress) {
        for (String other : Stream.concat(library.names().stream(), defaultName(models).stream())
                .toList()) {
            Optional<Weights> vae =
                    library.pathOf(other, models).filter(Files::isRegularFile).flatMap(Checkpoint::vaeIn);
            if (vae.isPresent()) {
                progress.warn(
                        "%s has no VAE of its own, so the one in %s is used.".formatted(quote(name), quote(other)));
                return vae.get();
            }
        }
        throw EaselException.badInput(
                "no_vae",
                "%s has no VAE. Put an SD1.5 VAE, as a .safetensors file, into %s."
                        .formatted(quote(name), quote(library.folder().toString())));
    }

    @Override
    public void release(Valves valves, Progress progress) {
        unload();
    }

    private synchronized void unload() {
        if (loaded != null) {
            loaded.model.close();
            loaded = null;
        }
    }
}
