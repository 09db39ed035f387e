package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoutingIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        // Not offline, so that easy_cloud_mode alone is what keeps the vendors' addresses away.
        startOwn(
                "engine:, enhanced_prompt:, quality_audit:, vision_llm: 'ollama:seer', openai_url:, gemini_url:, ollama_url:",
                Map.of("HF_ENDPOINT", servers.url()));
    }

    @BeforeEach
    void reset() {
        easel.setAdminValves(Map.of("openai_url", servers.url(), "ollama_url", llm.url()));
    }

    @ParameterizedTest
    @CsvSource({"juggernaut, forge", "only-in-comfy, comfyui", "gpt-image-9, openai", "sketch, local"})
    void aModelsNameFindsItsEngine(String model, String engine) {
        assertThat(easel.chat("user", "img -p -a sz=64 stp=1 fox mdl=" + model).citation("DETAILS"))
                .contains("Engine: " + engine);
    }

    @Test
    void withEasyCloudModeOffAServiceWithoutAUrlIsNotContacted() {
        easel.setAdminValves(Map.of("openai_url", "", "ollama_url", ""));
        assertThat(easel.say("user", "img ge=o fox")).contains("OpenAI has no address", "EASEL_OPENAI_URL");
        assertThat(easel.say("user", "img ge=g fox")).contains("Gemini has no address");
        assertThat(easel.say("user", "img ge=f fox")).contains("not enhanced", "Ollama has no address");
        assertThat(llm.requests(".*")).isEmpty();
    }

    @Test
    void anEngineThatIsDownHandsOverOnlyToThoseListedAndSaysSo() throws IOException {
        String down = Child.deadAddress();
        easel.setAdminValves(Map.of("forge_url", down, "comfyui_url", down));
        assertThat(easel.say("user", "img ge=f fox")).contains("❌ Forge cannot be reached");
        assertThat(servers.requests(".*")).isEmpty();

        easel.setAdminValves(Map.of("fallback_engines", List.of("comfyui", "openai")));
        ChatReply reply = easel.chat("user", "img ge=f mdl=juggernaut auth=me:forge-password fox");

        assertThat(reply.content()).contains("Falling back to `comfyui`", "Falling back to `openai`");
        assertThat(reply.citation("DETAILS")).contains("gpt-image-2");
        assertThat(servers.lastLogin()).isEqualTo("Bearer admins-openai");
    }

    @Test
    void aModelThatNoEngineHasMayBeOnAServerThatIsDown() throws IOException {
        easel.setAdminValves(Map.of("forge_url", Child.deadAddress()));

        assertThat(easel.say("user", "img -p -a mdl=juggernaut fox"))
                .contains("may be on a server that is down", "Forge", "no model named");
    }

    @Test
    void aCloudDrawsFourAtOnceAndUnloadsNothing() {
        CountDownLatch together = new CountDownLatch(4);
        AtomicInteger running = new AtomicInteger();
        AtomicInteger most = new AtomicInteger();
        servers.interception = request -> {
            most.accumulateAndGet(running.incrementAndGet(), Math::max);
            together.countDown();
            boolean met = together.await(30, TimeUnit.SECONDS);
            running.decrementAndGet();
            return met;
        };
        assertThat(easel.chat("user", "img ge=o n=6 -a fox").pngs()).hasSize(6);
        assertThat(most).hasValue(4);
        assertThat(llm.requests(".* /api/(ps|generate)")).isEmpty();
    }

    @Test
    void anAdminsMinScoreDoesNotSpendOnAPaidEngineButAUsersDoes() {
        llm.judge = asked -> FakeLlm.verdict(asked, line -> "no", 0);
        easel.setAdminValves(Map.of("min_score", 90));
        easel.chat("user", "img ge=o fox");
        assertThat(servers.drawings()).hasSize(1);
        assertThat(easel.say("user", "img ge=o min_score=90 fox")).contains("No attempt reached");
        assertThat(servers.drawings()).hasSize(4);
    }

    @Test
    void jobsTakeTurnsOnTheGpuAndNoLlmIsLoadedUnderADrawing() {
        easel.setAdminValves(Map.of("extreme_vram_cleanup", true));
        List<String> loadedUnderADrawing = new CopyOnWriteArrayList<>();
        AtomicBoolean imageModelLoaded = new AtomicBoolean();
        servers.interception = request -> {
            if (!imageModelLoaded.compareAndSet(false, true)) {
                loadedUnderADrawing.add("another drawing");
            }
            Thread.sleep(300);
            loadedUnderADrawing.addAll(llm.loaded);
            imageModelLoaded.set(false);
            return true;
        };

        List<CompletableFuture<ChatReply>> replies = Stream.of("f", "c", "a")
                .map(engine -> Background.start(() -> easel.chat("user-" + engine, "img fox ge=" + engine)))
                .toList();

        assertThat(replies)
                .allSatisfy(reply -> assertThat(reply.join().citation("SCORE")).contains("100/100"));
        assertThat(loadedUnderADrawing).isEmpty();
        assertThat(servers.requests("POST /sdapi/v1/unload-checkpoint")).hasSize(2);
        assertThat(servers.requests("POST /free")).hasSize(1);
    }

    @Test
    void ollamaBeingDownIsAWarning() throws IOException {
        easel.setAdminValves(Map.of("ollama_url", Child.deadAddress()));
        ChatReply reply = easel.chat("user", "img ge=f fox");
        assertThat(reply.pngs()).hasSize(1);
        assertThat(reply.content()).contains("were not unloaded", "not enhanced", "not audited");
    }

    @Test
    void theImagesRouteRunsTheSamePipeline() {
        JsonNode reply = easel.nobody()
                .post(
                        "/v1/images/generations",
                        Map.of("prompt", "mdl=sketch stp=1 ar=2:1 sea", "size", "512x512", "n", 2, "model", "dall-e-2"))
                .ok();
        assertThat(Json.items(reply.path("data"))
                        .map(image -> TestPictures.read(image.path("b64_json")).getWidth()))
                .containsExactly(360, 360);
        assertThat(reply.at("/easel/citations").toString()).contains("cinematic lighting", "100/100");
        assertThat(easel.nobody()
                        .post("/v1/images/generations", Map.of("prompt", "sea", "size", "huge"))
                        .text())
                .contains("`size` cannot be `huge`");
    }
}
