package dev.easel.backend.llm;

import static dev.easel.testing.FakeModel.BLIND;
import static dev.easel.testing.FakeModel.GB;
import static dev.easel.testing.FakeModel.SEER;
import static dev.easel.testing.FakeModel.WRITER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.backend.engine.forge.ForgePlugin;
import dev.easel.backend.gpu.Gpu;
import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.base.Progress;
import dev.easel.language.command.CommandParser;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engines;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.Planner;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestEngines;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GpuHandoverTest extends LlmTestBase {
    private static final Planner PLANNER =
            new Planner(TestEngines.of(ENVIRONMENT), new ModelData(new ValveFiles(ENVIRONMENT)));

    private final Painter engine = new Painter();
    private final Turns turns = new Turns(ollama, new Engines(List.of(engine)), ENVIRONMENT);
    private final Gpu handover = turns.gpu();

    @ParameterizedTest
    @CsvSource({
        "seer, 20, 512, true",
        "seer, 0, 512, false",
        "seer, 6, 2048, false",
        "seer, , 512, false",
        "blind, 20, 512, false"
    })
    void theJudgeStaysOnlyIfItSeesAndThePictureIsKnownToFit(String judge, Long freeGb, int side, boolean stays) {
        llm.ollama.load(SEER.sized(GB, GB), BLIND.sized(GB, GB));
        engine.memory = Optional.ofNullable(freeGb).map(free -> new GpuMemory(24 * GB, free * GB, 0));

        beforeDrawing(valves, side, judge);

        assertThat(List.copyOf(llm.loaded)).isEqualTo(stays ? List.of("seer:latest") : List.of());
    }

    @Test
    void modelsOnTheCpuStayAndSoDoAllWhenThePictureIsDrawnThere() {
        llm.ollama.load(WRITER.sized(GB, 0), BLIND);

        engine.onGpu = false;
        beforeDrawing(valves, 512, "seer");
        assertThat(llm.loaded).hasSize(2);

        engine.onGpu = true;
        beforeDrawing(valves, 512, "seer");
        assertThat(llm.loaded).containsOnly("writer:latest");
    }

    @Test
    void aModelThatAnotherChatUsesIsWaitedForAndThenNamed() {
        llm.ollama.load(BLIND);
        llm.ollama.busy.add("blind:latest");

        beforeDrawing(with("generation_timeout", "1"), 512, "seer");

        assertThat(progress.warnings).singleElement().asString().contains("still held `blind:latest` after 1 s");
    }

    @ParameterizedTest
    @CsvSource({"20, false, false", "2, false, true", "20, true, true"})
    void theImageModelGoesWhenTheJudgeNeedsItsRoom(long freeGb, String extreme, boolean released) {
        engine.memory = Optional.of(new GpuMemory(24 * GB, freeGb * GB, 4 * GB));

        handover.beforeLooking(plan(with("extreme_vram_cleanup", extreme), 512), named("ollama:seer"), progress);

        assertThat(engine.released).isEqualTo(released);
    }

    @ParameterizedTest
    @CsvSource({"blind:latest, 1, true", "blind:latest, 20, false", "gpt-5, 1, false"})
    void theCardIsGivenBackWhenAChatsModelNeedsIt(String model, long freeGb, boolean released) {
        assertThat(handover.mayCrowd(model)).isFalse();
        llm.ollama.load(BLIND.sized(GB, GB));
        beforeDrawing(valves, 512, "seer");
        engine.memory = Optional.of(new GpuMemory(24 * GB, freeGb * GB, 4 * GB));

        assertThat(handover.mayCrowd(model)).isTrue();
        handover.beforeChat(model);

        assertThat(engine.released).isEqualTo(released);
        assertThat(handover.mayCrowd(model)).isFalse();
    }

    @Test
    void nothingIsUnloadedDuringAnothersTurn() {
        beforeDrawing(valves, 512, "seer");
        engine.memory = Optional.of(new GpuMemory(24 * GB, GB, 4 * GB));
        Permit another = CompletableFuture.supplyAsync(() -> turns.toDraw(engine.id(), "another", progress))
                .join();

        handover.beforeChat("blind:latest");
        handover.beforeLooking(plan(with("extreme_vram_cleanup", "true"), 512), named("openai:seer"), progress);
        assertThat(handover.clear(valves, progress)).isFalse();
        assertThat(engine.released).isFalse();

        another.close();
        handover.beforeChat("blind:latest");
        assertThat(engine.released).isTrue();
    }

    private void beforeDrawing(Valves chosen, int side, String judge) {
        Plan plan = plan(chosen, side);
        handover.beforeDrawing(plan, plan.images().get(0).settings(), Optional.of(named("ollama:" + judge)), progress);
    }

    private static Plan plan(Valves chosen, int side) {
        return PLANNER.plan(
                CommandParser.parse("img ge=f mdl=v1-5-pruned sz=%s sea".formatted(side))
                        .orElseThrow(),
                Optional.empty(),
                chosen,
                1);
    }

    private static final class Painter implements GpuEngine {
        boolean onGpu = true;
        boolean released;
        Optional<GpuMemory> memory = Optional.empty();

        @Override
        public EngineId id() {
            return ForgePlugin.ID;
        }

        @Override
        public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Drawing draw(DrawRequest request, Progress progress) {
            throw new UnsupportedOperationException();
        }

        @Override
        public boolean usesGpu(Valves valves) {
            return onGpu;
        }

        @Override
        public Optional<GpuMemory> gpuMemory(Valves valves) {
            return memory;
        }

        @Override
        public void release(Valves valves, Progress progress) {
            released = true;
        }
    }
}
