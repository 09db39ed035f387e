package dev.easel.queue;

import dev.easel.command.EngineId;
import dev.easel.llm.LanguageModel;
import dev.easel.support.Progress;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Who may use what now. Ollama and every engine that is not a cloud are taken to share one GPU. */
@Singleton
public final class ResourceSlots {
    public static final int CLOUD_LIMIT = 4;

    private final FairSemaphore gpu = new FairSemaphore(1);
    private final Map<EngineId, FairSemaphore> clouds = new ConcurrentHashMap<>();

    public FairSemaphore.Permit forEngine(EngineId engine, String owner, Progress progress) {
        return (engine.isCloud() ? clouds.computeIfAbsent(engine, any -> new FairSemaphore(CLOUD_LIMIT)) : gpu)
                .enter(owner, progress);
    }

    public FairSemaphore.Permit forModel(LanguageModel model, String owner, Progress progress) {
        return model.usesGpu() ? gpu.enter(owner, progress) : () -> {};
    }

    /** The GPU's slot, if it is free now. */
    public Optional<FairSemaphore.Permit> tryGpu() {
        return gpu.tryEnter();
    }

    public boolean gpuIsBusy() {
        return gpu.isBusy();
    }
}
