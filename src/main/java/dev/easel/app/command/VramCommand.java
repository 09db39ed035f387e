package dev.easel.app.command;

import static dev.easel.base.Text.bytes;
import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Gpu;
import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.LlmServer;
import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;

/** {@code img:vram}: what holds the GPU. {@code img:vram free} clears it. */
@Singleton
record VramCommand(Turns turns) implements CommandHandler {
    @Override
    public Mode mode() {
        return Mode.VRAM;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Gpu gpu = turns.gpu();
        Valves valves = resolved.saved();
        String word = resolved.command().subject();
        boolean free = word.equalsIgnoreCase("free");
        if (free) {
            resolved.caller().requireAdmin("clear the GPU");
            if (!gpu.clear(valves, reporter)) {
                throw EaselException.badInput(
                        "gpu_busy", "A job is using the GPU, so nothing was unloaded. Try again when it has ended.");
            }
        } else if (!word.isEmpty()) {
            throw EaselException.badInput(
                    "bad_subject",
                    "`img:vram` does not know %s. Send it alone, or `img:vram free`.".formatted(quote(word)));
        }
        List<List<String>> rows = new ArrayList<>();
        gpu.atEachServer(
                valves,
                "are left out",
                reporter,
                (server, loaded) -> loaded.forEach(model -> rows.add(row(server, model))));
        gpu.engines(valves).forEach(engine -> rows.add(row(engine, valves)));
        reporter.markdown(
                rows.isEmpty()
                        ? "Easel knows of nothing that holds the GPU."
                        : Markdown.table(List.of("what", "on the GPU", "note"), rows));
        if (free) {
            return "What is left after unloading";
        }
        return gpu.isBusy() ? "A job is using the GPU" : "No job is using the GPU";
    }

    private static List<String> row(LlmServer server, LlmServer.Loaded model) {
        String name = server.title() + ": " + quote(model.name());
        return model.isOnGpu()
                ? List.of(
                        name,
                        bytes(model.vram()),
                        model.isSplit() ? bytes(model.size() - model.vram()) + " more on the CPU" : "")
                : List.of(name, "nothing", bytes(model.size()) + " on the CPU");
    }

    private static List<String> row(GpuEngine engine, Valves valves) {
        String name = engine.id().title();
        return engine.gpuMemory(valves)
                .map(memory -> List.of(
                        name,
                        bytes(memory.held()),
                        "%s of its GPU's %s are free".formatted(bytes(memory.free()), bytes(memory.total()))))
                .orElse(List.of(name, "unknown", "it does not tell"));
    }
}
