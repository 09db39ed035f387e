package dev.easel.backend.vision;

import static dev.easel.base.Text.quote;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.easel.backend.library.Library;
import dev.easel.backend.library.SmallModels;
import dev.easel.backend.worker.Worker;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.vision.NetworkTask;
import dev.easel.inference.vision.SmallNetwork;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import jakarta.inject.Singleton;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Downloads the catalogue's small networks, and runs any in the worker. Only {@link #prepare} downloads, so that nobody waits for that on the GPU. */
@Singleton
public final class SmallNetworks {
    private final SmallModels models;
    private final ValveFiles files;
    private final Worker worker;

    /** Without a network, every picture would otherwise wait for a download to time out. */
    private final Cache<String, EaselException> failedDownloads =
            Caffeine.newBuilder().expireAfterWrite(Duration.ofMinutes(10)).build();

    /** A catalogue's model stays where it was found, so the catalogue is not read for each picture. */
    private final Map<String, Path> found = new ConcurrentHashMap<>();

    public SmallNetworks(Library library, ValveFiles files, Worker worker) {
        models = new SmallModels(library);
        this.files = files;
        this.worker = worker;
    }

    /** Downloads the catalogue's model if it is missing, and reports progress only then. Call it before the GPU's turn. {@link #fileOf} tells of a failure. */
    public void prepare(String name, Progress progress) {
        try {
            if (failedDownloads.getIfPresent(name) == null && find(name).isEmpty()) {
                RuntimeCheck.beforeDownload(models.library(), worker, progress);
                models.download(name, ModelKind.OTHER, files.models(), progress);
            }
        } catch (EaselException e) {
            progress.cancellation().check();
            failedDownloads.put(name, e);
        }
    }

    public Optional<Path> find(String name) {
        return Optional.ofNullable(found.compute(
                name,
                (any, known) -> known != null && Files.exists(known)
                        ? known
                        : models.find(name, files.models()).orElse(null)));
    }

    /** @throws EaselException when the catalogue's model is not here */
    public Path fileOf(String name) {
        return find(name)
                .orElseThrow(() -> Optional.ofNullable(failedDownloads.getIfPresent(name))
                        .map(cause -> EaselException.external(cause.code(), cause.getMessage()))
                        .orElseGet(() -> EaselException.external(
                                "not_downloaded", quote(name) + " is not downloaded yet. Try again.")));
    }

    public <Q, A> A ask(Class<? extends SmallNetwork<Q, A>> type, Path file, Q question, Progress progress) {
        Duration keep = Duration.ofMinutes(models.library().valves().get(Valve.MODEL_IDLE_MINUTES));
        return NetworkTask.ask(
                type, file, question, request -> worker.call(NetworkTask.class, request, keep, progress));
    }
}
