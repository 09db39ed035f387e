package dev.easel.llm;

import static dev.easel.support.Text.quote;

import dev.easel.engine.Engine;
import dev.easel.engine.Engines;
import dev.easel.engine.GpuMemory;
import dev.easel.home.Environment;
import dev.easel.plan.ImagePlan;
import dev.easel.plan.Plan;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Progress;
import dev.easel.valves.Backend;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/** Passes the GPU between Ollama and an image engine. The caller holds the GPU's turn. */
@Singleton
public final class VramHandover {
    private static final int LONGEST_WAIT_SECONDS = 30;

    /** A family's figure is for one megapixel. */
    private static final double MEGAPIXEL = 1024 * 1024;

    private static final double GB_PER_FURTHER_MEGAPIXEL = 2;

    /** What an LLM takes beyond its files, for its context and its work. */
    private static final long LLM_OVERHEAD = 1_500_000_000L;

    private final Ollama ollama;
    private final Engines engines;
    private final Environment environment;

    public VramHandover(Ollama ollama, Engines engines, Environment environment) {
        this.ollama = ollama;
        this.engines = engines;
        this.environment = environment;
    }

    /**
     * Returns once Ollama's models are off the GPU, or with a warning: trouble with Ollama never stops a picture.
     *
     * @param judge the model that will audit the picture. It stays if the picture is known to fit beside it
     */
    public void beforeDrawing(Plan plan, ImagePlan image, Optional<LanguageModel> judge, Progress progress) {
        Optional<Backend> backend = Backend.find(Backend.Service.OLLAMA, plan.valves(), environment);
        if (backend.isEmpty() || !engines.get(plan.engineId()).usesGpu(plan.valves())) {
            return;
        }
        try {
            List<Ollama.Loaded> onGpu = ollama.onGpu(backend.get(), progress.cancellation());
            List<Ollama.Loaded> idle =
                    onGpu.stream().filter(model -> !willAudit(model, judge)).toList();
            boolean judgeStays = idle.size() < onGpu.size() && fitsAfterUnloading(idle, plan, image);
            unload(backend.get(), judgeStays ? idle : onGpu, plan.valves(), progress);
        } catch (EaselException e) {
            progress.cancellation().check();
            // Nobody said that Ollama runs on its usual port, so its absence there is no news.
            if (backend.get().configured()) {
                progress.warn("Ollama's models were not unloaded. " + e.getMessage());
            }
        }
    }

    /** Unloads the image model if the judge needs its room. Ollama would otherwise run the judge slowly, on the CPU. */
    public void beforeAudit(Plan plan, LanguageModel judge, Progress progress) {
        Engine engine = engines.get(plan.engineId());
        if (plan.valves().get(Valve.EXTREME_VRAM_CLEANUP)
                ? engine.usesGpu(plan.valves())
                : judge.usesGpu() && crowdsOut(engine, judge, plan.valves(), progress.cancellation())) {
            engine.release(plan.valves(), progress);
        }
    }

    /** A judge that is already partly on the CPU shows that the GPU is full. */
    private static boolean willAudit(Ollama.Loaded loaded, Optional<LanguageModel> judge) {
        return !loaded.isSplit()
                && judge.filter(model ->
                                model.usesGpu() && model.declaresVision().orElse(true))
                        .filter(model -> OllamaModel.sameName(model.name(), loaded.name()))
                        .isPresent();
    }

    /** No when in doubt: loading the judge again costs seconds, and running out of memory costs the picture. */
    private boolean fitsAfterUnloading(List<Ollama.Loaded> idle, Plan plan, ImagePlan image) {
        OptionalDouble familyGb = plan.preset().vramGb();
        if (familyGb.isEmpty() || plan.valves().get(Valve.EXTREME_VRAM_CLEANUP)) {
            return false;
        }
        double megapixels = (double) image.settings().size().width()
                * image.settings().size().height()
                / MEGAPIXEL;
        double needed = 1e9 * (familyGb.getAsDouble() + GB_PER_FURTHER_MEGAPIXEL * Math.max(0, megapixels - 1));
        long freed = idle.stream().mapToLong(Ollama.Loaded::vram).sum();
        return engines.get(plan.engineId())
                .gpuMemory(plan.valves())
                .filter(memory -> memory.free() + memory.held() + freed >= needed)
                .isPresent();
    }

    private boolean crowdsOut(Engine engine, LanguageModel judge, Valves valves, Cancellation cancellation) {
        Optional<GpuMemory> memory = engine.gpuMemory(valves).filter(found -> found.held() > 0);
        if (memory.isEmpty()
                || ollama.loaded(judge.backend(), cancellation).stream()
                        .anyMatch(model -> OllamaModel.sameName(model.name(), judge.name()))) {
            return false;
        }
        return ollama.installed(judge.backend(), cancellation).stream()
                .filter(model -> model.isNamed(judge.name()))
                .anyMatch(model -> model.size() + LLM_OVERHEAD > memory.get().free());
    }

    private void unload(Backend backend, List<Ollama.Loaded> models, Valves valves, Progress progress) {
        int seconds = Math.min(LONGEST_WAIT_SECONDS, valves.get(Valve.GENERATION_TIMEOUT));
        List<String> left = ollama.unload(backend, models, Duration.ofSeconds(seconds), progress);
        if (!left.isEmpty()) {
            progress.warn("Ollama still held %s after %s s, perhaps for another chat. The picture is drawn beside it."
                    .formatted(quote(String.join(", ", left)), seconds));
        }
    }
}
