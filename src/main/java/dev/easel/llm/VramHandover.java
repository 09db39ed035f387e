package dev.easel.llm;

import static dev.easel.support.Text.quote;

import dev.easel.home.Environment;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Progress;
import dev.easel.valves.Backend;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Clears the GPU of Ollama's models before a picture is drawn. */
@Singleton
public final class VramHandover {
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(30);
    private static final Duration POLL = Duration.ofMillis(150);

    private final Ollama ollama;
    private final Environment environment;

    public VramHandover(Ollama ollama, Environment environment) {
        this.ollama = ollama;
        this.environment = environment;
    }

    /**
     * Returns once the models are gone, or with a warning: trouble with Ollama never stops a picture.
     *
     * @param neededNext the model that will audit this picture. It is not idle, so only extreme cleanup unloads it
     */
    public void clear(Valves valves, Optional<LanguageModel> neededNext, Progress progress) {
        Optional<Backend> backend = Backend.find(Backend.Service.OLLAMA, valves, environment);
        if (backend.isEmpty()) {
            return;
        }
        Optional<String> kept = neededNext
                .filter(model -> model.usesGpu() && !valves.get(Valve.EXTREME_VRAM_CLEANUP))
                .map(LanguageModel::name);
        Duration limit =
                Collections.min(List.of(LONGEST_WAIT, Duration.ofSeconds(valves.get(Valve.GENERATION_TIMEOUT))));
        try {
            List<String> idle = ollama.loaded(backend.get(), progress.cancellation()).stream()
                    .filter(model ->
                            kept.filter(name -> Ollama.sameModel(name, model)).isEmpty())
                    .toList();
            if (!idle.isEmpty()) {
                unload(backend.get(), idle, limit, progress);
            }
        } catch (EaselException e) {
            progress.cancellation().check();
            // Nobody said that Ollama runs on its usual port, so its absence there is no news.
            if (backend.get().configured()) {
                progress.warn("Ollama's models were not unloaded. " + e.getMessage());
            }
        }
    }

    private void unload(Backend backend, List<String> models, Duration limit, Progress progress) {
        progress.status("Unloading " + String.join(", ", models));
        Cancellation cancellation = progress.cancellation();
        models.forEach(model -> ollama.askToUnload(backend, model, cancellation));
        long deadline = System.nanoTime() + limit.toNanos();
        while (true) {
            List<String> left = ollama.loaded(backend, cancellation).stream()
                    .filter(models::contains)
                    .toList();
            if (left.isEmpty()) {
                return;
            }
            if (System.nanoTime() - deadline > 0) {
                progress.warn(
                        "Ollama still held %s after %s s, perhaps for another chat. The picture is drawn beside it."
                                .formatted(quote(String.join(", ", left)), limit.toSeconds()));
                return;
            }
            cancellation.sleep(POLL);
        }
    }
}
