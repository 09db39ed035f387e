package dev.easel.job;

import dev.easel.command.EngineKind;
import dev.easel.llm.LanguageModel;
import dev.easel.support.Progress;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Who may use what now. Ollama and every engine that is not a cloud are taken to share one GPU. */
@Singleton
final class Turns {
    static final int CLOUD_LIMIT = 4;

    private final Turnstile gpu = new Turnstile(1);
    private final Map<EngineKind, Turnstile> clouds = new ConcurrentHashMap<>();

    Turnstile.Turn forEngine(EngineKind engine, String owner, Progress progress) {
        return (engine.isCloud() ? clouds.computeIfAbsent(engine, any -> new Turnstile(CLOUD_LIMIT)) : gpu)
                .enter(owner, progress);
    }

    Turnstile.Turn forModel(LanguageModel model, String owner, Progress progress) {
        return model.usesGpu() ? gpu.enter(owner, progress) : () -> {};
    }
}
