package dev.easel.backend.gpu;

import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.Ollama;
import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.language.engine.Engines;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Backend;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** Who may use what now, and which GPU that is. Ollama and every engine that is not a cloud are taken to share one. */
@Singleton
public final class Turns {
    public static final int CLOUD_LIMIT = 4;

    private final Gpu gpu;
    private final Map<EngineId, FairSemaphore> clouds = new ConcurrentHashMap<>();

    public Turns(Ollama ollama, Engines engines, Environment environment) {
        gpu = new Gpu(
                valves -> Backend.find(Backend.Service.OLLAMA, valves, environment).map(ollama::at).stream()
                        .toList(),
                engines,
                environment);
    }

    /** The owner of this node's GPU. */
    public Gpu gpu() {
        return gpu;
    }

    /**
     * A vendor's call may hang for many minutes, and is waited for even after a cancellation. So everyone may have one call
     * under way whatever others hold, and a cancelled job gives its slots back at once.
     */
    public Permit toDraw(EngineId engine, String owner, Progress progress) {
        if (!engine.isCloud()) {
            return gpu.enter(owner, progress);
        }
        Permit permit = clouds.computeIfAbsent(engine, any -> new FairSemaphore(CLOUD_LIMIT, true))
                .enter(owner, progress);
        AtomicBoolean held = new AtomicBoolean(true);
        Runnable release = () -> {
            if (held.getAndSet(false)) {
                permit.close();
            }
        };
        Cancellation.Registration onCancel = progress.cancellation().onRequest(release);
        return () -> {
            onCancel.close();
            release.run();
        };
    }

    public Permit toAsk(LanguageModel model, String owner, Progress progress) {
        return model.usesGpu() ? gpu.enter(owner, progress) : () -> {};
    }
}
