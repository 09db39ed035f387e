package dev.easel.backend.engine.local;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.backend.library.SmallModels;
import dev.easel.backend.vision.RuntimeCheck;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.drawing.DrawSpec;
import dev.easel.inference.drawing.DrawTask;
import dev.easel.inference.drawing.ModelSpec;
import dev.easel.inference.onnx.OnnxRuntime;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.worker.Message;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Health;
import dev.easel.language.engine.UpscaleRequest;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.awt.image.BufferedImage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Easel's own engine. Names become files here, from headers alone, and all native code runs in the worker. */
public final class LocalEngine implements GpuEngine {
    private final Library library;

    private final Worker worker;
    private final LocalDevice device;
    /** What stood in for the default model last. Planning cannot wait for the worker to find the device. */
    private volatile Optional<String> upgrade = Optional.empty();

    public LocalEngine(Library library, Worker worker, Environment environment) {
        this.library = library;

        this.worker = worker;
        device = new LocalDevice(worker, environment);
        // What was converted from models that are gone. The limit of the cache's size is applied at each load.
        new WeightCache(environment.home().cache().resolve("weights")).removeWaste();
    }

    @Override
    public EngineId id() {
        return EngineId.LOCAL;
    }

    @Override
    public List<String> loras(Valves valves, Cancellation cancellation) {
        return library.loraNames();
    }

    /** A file that this engine cannot run does not count, since Forge or ComfyUI may share the folder and run it. */
    @Override
    public boolean has(String model, ModelData models) {
        return checkpoints(model).stream()
                        .anyMatch(found -> library.describe(found).problem().isEmpty())
                || new ModelChoice(library, models).ofFamily(model).isPresent();
    }

    private List<Installed> checkpoints(String typed) {
        return library.matching(typed, Set.of(ModelKind.CHECKPOINT));
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        Capabilities anywhere = describe(model.or(() -> upgrade.filter(name -> has(name, models))), models);
        Capabilities own = device.isKnownGpu() ? anywhere.with(Feature.ON_GPU) : anywhere;
        return own.upscalers().isEmpty()
                ? own
                : own.withUpscalers(new SmallModels(library).names(ModelKind.UPSCALER, models));
    }

    private Capabilities describe(Optional<String> model, ModelData models) {
        String name = model.map(typed -> fullName(typed, models))
                .orElseGet(() -> defaultName(models)
                        .filter(usual -> library.mayDownload()
                                || library.named(usual, models).isPresent())
                        .orElse(Sketch.NAME));
        Optional<Installed> file = library.named(name, models);
        if (file.isEmpty()) {
            return Library.downloadOf(name, models).isPresent()
                    ? LocalCapabilities.expected(name)
                    : LocalCapabilities.undecided(name);
        }
        if (library.describe(file.get()).problem().isPresent()
                && EnginePlugin.all().stream()
                        .filter(EnginePlugin::loadsModelFiles)
                        .flatMap(plugin -> plugin.server().stream())
                        .anyMatch(server ->
                                library.valves().find(server.urlValve()).isPresent())) {
            return LocalCapabilities.undecided(name);
        }
        return LocalCapabilities.of(name, ModelFamilies.open(file.get().path()));
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return has(model, valves.models())
                || Library.downloadOf(model, valves.models()).isPresent();
    }

    private String fullName(String typed, ModelData models) {
        return models.find(typed)
                .map(ModelData.Entry::name)
                .filter(name -> Library.downloadOf(name, models).isPresent())
                .or(() -> new ModelChoice(library, models)
                        .ofFamily(typed)
                        .or(() -> Library.one(typed, checkpoints(typed), ModelKind.CHECKPOINT))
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
        return models.defaultFor(EngineId.LOCAL).map(ModelData.Entry::name);
    }

    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        ModelData models = valves.models();
        Optional<String> upgraded = Optional.empty();
        if (!named) {
            upgraded = new ModelChoice(library, models).inPlaceOfDefault(valves, device::gpuBytes);
            upgrade = upgraded;
        }
        String name = (named ? model : upgraded.or(() -> defaultName(models))).orElse(Sketch.NAME);
        try {
            FileChoice choice = filesOf(name, models, progress);
            choice.model().findCompanions(choice);
            return Optional.of(name);
        } catch (EaselException e) {
            if (named
                    || upgraded.isPresent()
                    || e.kind() == EaselException.Kind.CANCELLED
                    || e.code().equals(OnnxRuntime.MISSING)) {
                throw e;
            }
            progress.warn(
                    ("Drawn with `sketch`, a tiny built-in model. It knows a few scenes and shapes, and stands in because the default model, %s, is not available. %s "
                                    + "An admin can let Easel reach Hugging Face, or put a checkpoint into %s and name it with `mdl=`.")
                            .formatted(
                                    quote(name),
                                    e.getMessage(),
                                    quote(library.folder().toString())));
            return Optional.of(Sketch.NAME);
        }
    }

    private FileChoice filesOf(String name, ModelData models, Progress progress) {
        Installed file = library.named(name, models).orElseGet(() -> {
            RuntimeCheck.beforeDownload(library, worker, progress);
            return new Installed(name, name, library.obtain(name, models, progress), ModelKind.CHECKPOINT);
        });
        return new FileChoice(library, models, file, progress);
    }

    @Override
    public Drawing draw(DrawRequest request, Progress progress) {
        ModelData models = request.valves().models();
        String name = request.model().orElse(Sketch.NAME);
        FileChoice choice = filesOf(name, models, progress);
        ModelSpec model = choice.of(request);
        LocalRequest local = new LocalRequest(request, choice.model(), models, progress);
        Function<List<String>, Drawing.FileHashes> hashes = choice.hashes();
        DrawSpec.Result drawn = device.use(
                progress,
                room -> call(
                                new DrawTask.Request(local.spec(model, room(room, request.valves())), null, null),
                                request.valves(),
                                local.watching(progress))
                        .as(DrawSpec.Result.class));

        List<String> notes = new ArrayList<>(drawn.notes());
        if (!model.embeddings().isEmpty()) {
            notes.add("Embeddings: "
                    + model.embeddings().keySet().stream().map(Text::quote).collect(joining(", ")));
        }
        new ModelChoice(library, models).advice(name).ifPresent(notes::add);
        BufferedImage picture = local.pasted(drawn.picture());
        return new Drawing(
                Pictures.png(picture),
                new Size(picture.getWidth(), picture.getHeight()),
                name,
                request.settings().seed(),
                hashes.apply(drawn.loras()),
                notes);
    }

    @Override
    public Optional<Long> gpuBytesFor(DrawRequest request, Cancellation cancellation) {
        ModelData models = request.valves().models();
        Progress silent = Progress.silent(cancellation);
        FileChoice choice = filesOf(request.model().orElse(Sketch.NAME), models, silent);
        DrawSpec spec = new LocalRequest(request, choice.model(), models, silent)
                .spec(choice.of(request), room(Optional.empty(), request.valves()));
        return Optional.of(call(new DrawTask.Request(null, spec, null), request.valves(), silent)
                .as(Long.class));
    }

    @Override
    public UpscaleRequest.Result upscale(UpscaleRequest request, Progress progress) {
        Installed file = new SmallModels(library)
                .obtain(request.upscaler(), ModelKind.UPSCALER, request.valves().models(), progress);
        DrawTask.Upscaling wanted = new DrawTask.Upscaling(
                file.path(),
                request.picture(),
                request.size().width(),
                request.size().height(),
                cacheBytes());
        return new UpscaleRequest.Result(
                file.name(),
                device.use(progress, room -> call(new DrawTask.Request(null, null, wanted), request.valves(), progress))
                        .as(BufferedImage.class));
    }

    private Message call(DrawTask.Request request, Valves valves, Progress progress) {
        return worker.call(DrawTask.class, Message.of(request), idle(valves), progress);
    }

    private DrawSpec.Room room(Optional<Long> gpuBytes, Valves valves) {
        return new DrawSpec.Room(
                gpuBytes,
                cacheBytes(),
                idle(valves).toMillis(),
                DrawSpec.Narrowest.valueOf(valves.get(Valve.PRECISION).toUpperCase(Locale.ROOT)));
    }

    private static Duration idle(Valves valves) {
        return Duration.ofMinutes(valves.get(Valve.MODEL_IDLE_MINUTES));
    }

    private long cacheBytes() {
        return library.valves()
                .find(Valve.WEIGHT_CACHE_GB)
                .map(gigabytes -> (long) (gigabytes * 1e9))
                .orElse(WeightCache.DEFAULT_BUDGET);
    }

    @Override
    public Optional<GpuMemory> gpuMemory(Valves valves) {
        return device.memory();
    }

    @Override
    public boolean usesGpu(Valves valves) {
        return device.isGpu();
    }

    @Override
    public List<Health> check(Valves valves) {
        return List.of(device.health());
    }

    @Override
    public void release(Valves valves, Progress progress) {
        worker.release();
    }
}
