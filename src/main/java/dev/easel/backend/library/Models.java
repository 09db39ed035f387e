package dev.easel.backend.library;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.Architecture;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Lists and pulls the local engine's models. It does not know who asks: only an admin should be let to pull. */
@Singleton
public final class Models {
    private static final Logger LOG = Logger.getLogger(Models.class);

    /**
     * @param name as {@code mdl=}, a LoRA's tag, {@code vae=} and {@code ctl=} take it
     * @param kind {@code checkpoint}, {@code lora}, {@code vae}, {@code controlnet}, {@code upscaler}, {@code detector} or {@code other}
     * @param family an architecture's id, such as {@code sd15}, or {@code sketch}; null when the file does not tell
     * @param sha256 null until the file has been hashed; for a folder, its denoising network's
     * @param problem why the local engine cannot use it, as a sentence or two; null when it can
     */
    public record Entry(
            String name,
            String kind,
            @Nullable String family,
            long bytes,
            @JsonProperty("trigger_words") List<String> triggerWords,
            @Nullable String sha256,
            @Nullable String problem) {}

    /** @param downloaded false when the model was there already */
    public record Pulled(Entry entry, boolean downloaded) {}

    private final Library library;
    private final ValveFiles files;
    private final Environment environment;
    private final Semaphore hashing = new Semaphore(1);
    private final Cancellation closing = new Cancellation();

    public Models(Library library, ValveFiles files, Environment environment) {
        this.library = library;
        this.files = files;
        this.environment = environment;
    }

    /** By kind, then name. It reads headers only, and starts hashing in the background whatever is not hashed yet. */
    public List<Entry> list() {
        List<Installed> all = library.installed().parallelStream()
                .map(model -> Map.entry(model, library.describe(model).kind()))
                .sorted(Map.Entry.<Installed, ModelKind>comparingByValue()
                        .thenComparing(each -> each.getKey().name(), String.CASE_INSENSITIVE_ORDER))
                .map(Map.Entry::getKey)
                .toList();
        List<Entry> entries = Stream.concat(
                        all.parallelStream().map(this::entry),
                        library.otherFolders().stream()
                                .filter(folder -> !Files.isReadable(folder))
                                .map(Models::missing))
                .toList();
        if (hashing.tryAcquire()) {
            Library.inBackground(() -> catchUp(all));
        }
        return entries;
    }

    /**
     * Blocks until the model is in the home's {@code models/}. A download that breaks off or is cancelled goes on at the
     * next pull.
     *
     * @param reference a name in the catalogue, {@code owner/repository[@revision][/file]} on Hugging Face,
     *     {@code civitai:VERSION}, or the address of a page on either site
     * @throws EaselException also when the model is not among {@code allowed_models}
     */
    public Pulled pull(String reference, Progress progress) {
        ModelData models = files.models();
        Pull.Result result = new Pull(library, models, library.valves(), environment, progress)
                .run(Reference.parse(reference, models));
        return new Pulled(entry(result.model()), result.fresh());
    }

    /** Gives the file that is being hashed a moment to finish; a large one is hashed again at the next start. */
    @PreDestroy
    public void close() {
        closing.request();
        try {
            if (hashing.tryAcquire(2, TimeUnit.SECONDS)) {
                hashing.release();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Entry entry(Installed model) {
        Description description = library.describe(model);
        Optional<HashIndex.Known> known = library.hashes().find(model);
        return new Entry(
                model.name(),
                Text.lower(description.kind().name()),
                model.name().equals(Sketch.NAME) && description.kind() == ModelKind.CHECKPOINT
                        ? Sketch.NAME
                        : description.architecture().map(Architecture::id).orElse(null),
                description.bytes(),
                Stream.of(
                                TriggerWords.beside(model.path()),
                                known.map(HashIndex.Known::triggerWords).orElse(List.of()),
                                description.triggerWords())
                        .filter(words -> !words.isEmpty())
                        .findFirst()
                        .orElse(List.of()),
                known.map(HashIndex.Known::file).orElse(null),
                description.problem().orElse(null));
    }

    private static Entry missing(Path folder) {
        return new Entry(
                String.valueOf(folder.getFileName()),
                "other",
                null,
                0,
                List.of(),
                null,
                "This folder of `model_folders` does not exist, or Easel may not read it. An admin must correct the valve.");
    }

    private void catchUp(List<Installed> all) {
        try {
            List<Installed> usable = all.stream()
                    .filter(model -> library.describe(model).problem().isEmpty())
                    .toList();
            for (Installed model : usable) {
                closing.check();
                boolean lora = library.describe(model).kind() == ModelKind.LORA;
                library.hashes()
                        .compute(model, lora, Runnable::run)
                        .handle((known, failure) -> known)
                        .join();
            }
            lookUp(usable);
        } catch (EaselException e) {
            if (!closing.isRequested()) {
                LOG.warnf("Trigger words were not looked up: %s", e.getMessage());
            }
        } finally {
            hashing.release();
        }
    }

    private void lookUp(List<Installed> models) {
        Valves valves = library.valves();
        if (!valves.get(Valve.CIVITAI_LOOKUP)) {
            return;
        }
        Civitai civitai = new Civitai(valves, environment);
        for (Installed model : models) {
            library.hashes()
                    .find(model)
                    .filter(known -> known.triggerWords() == null && !Files.isDirectory(model.path()))
                    .ifPresent(known -> library.hashes()
                            .put(
                                    model,
                                    new HashIndex.Known(
                                            known.stamp(),
                                            known.file(),
                                            known.tensors(),
                                            civitai.triggerWords(known.file(), closing))));
        }
    }
}
