package dev.easel.job;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Pictures;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.FakeModel;
import dev.easel.testing.ServiceTest;
import java.io.IOException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LlmStepsIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("""
                engine: local, size: 64, steps: 2, enhanced_prompt:, quality_audit:, llm:
                ollama_url: '%1$s/', openai_url: '%1$s', gemini_url: '%1$s/v1beta'
                """.formatted(llm.url()));
    }

    @BeforeEach
    void reset() {
        easel.setAdminValves(Map.of("llm", "ollama:writer", "vision_llm", "ollama:seer"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ollama", "openai", "gemini"})
    void eachProviderTranslatesAndAudits(String provider) {
        easel.setAdminValves(Map.of("llm", provider + ":writer", "vision_llm", provider + ":seer"));
        llm.writer = asked -> "{\"language\": \"German\", \"prompt\": \"a city at night, neon\"}";
        llm.judge = asked ->
                FakeLlm.verdict(asked, line -> line.contains("Nacht?") && line.contains("Is there") ? "no" : "yes", 0);

        ChatReply reply = easel.chat("user", "img Stadt bei Nacht");

        assertThat(reply.citation("PROMPT")).contains("a city at night, neon", "from German");
        assertThat(reply.citationNames()).contains("SCORE 🔵 75/100");
        assertThat(reply.citation("SCORE")).contains("❌ Is there Nacht? No.", "A stand-in's verdict.");
        assertThat(llm.askedTo("You write"))
                .singleElement()
                .satisfies(asked -> assertThat(asked.instructions()).contains("at most 45"));
        assertThat(llm.askedTo("You prepare").get(0).input()).isEqualTo("Stadt bei Nacht");
        assertThat(Pictures.png(llm.askedTo("You inspect").get(0).picture())).isEqualTo(Pictures.png(reply.picture()));
        assertThat(reply.lastStatus()).contains("| " + FakeLlm.TOKENS * llm.asked.size() + " tk |");
        assertThat(llm.last(FakeLlm.CHAT).header("Authorization"))
                .isEqualTo(provider.equals("openai") ? "Bearer admins-openai" : null);
    }

    @Test
    void thePictureIsShownBeforeTheAuditEnds() {
        CountDownLatch shown = new CountDownLatch(1);
        llm.judge = asked -> {
            await().until(() -> shown.getCount() == 0);
            return FakeLlm.verdict(asked, line -> "yes", 0);
        };
        try (Stream<String> lines = easel.as("user").inChat("c").stream("img sea")) {
            assertThat(lines.peek(line -> {
                                if (line.contains("data:image/png")) {
                                    shown.countDown();
                                }
                            })
                            .collect(joining()))
                    .contains("100/100");
        }
    }

    @Test
    void anUnreadableVerdictLeavesThePictureNotAudited() {
        llm.judge = asked -> "unreadable";

        ChatReply reply = easel.chat("user", "img sea");

        assertThat(reply.pngs()).hasSize(1);
        assertThat(reply.content()).contains("not audited", "unreadable");
        assertThat(reply.citationNames()).contains("SCORE: not audited");
    }

    @Test
    void anyoneSeesWhatHoldsTheGpuAndOnlyAnAdminClearsIt() {
        llm.ollama.load(FakeModel.SEER, FakeModel.BLIND.sized(3 * FakeModel.GB, 0));

        assertThat(easel.say("user", "img:vram"))
                .contains(
                        "| Ollama: `seer:latest` | 5.0 GB |",
                        "| Ollama: `blind:latest` | nothing | 3.0 GB on the CPU |");
        assertThat(easel.say("user", "img:vram free")).contains("Only admins can clear the GPU");
        assertThat(easel.say("user", "img:vram all")).contains("does not know `all`");
        assertThat(llm.loaded).hasSize(2);

        assertThat(ChatReply.of(easel.admin("boss"), "img:vram free").content()).doesNotContain("seer");
        assertThat(llm.loaded).containsOnly("blind:latest");
    }

    @Test
    void aSilentLlmEndsInTheUsersWords() {
        easel.setAdminValves(Map.of("generation_timeout", 1));
        CompletableFuture<String> never = new CompletableFuture<>();
        llm.writer = asked -> never.join();
        ChatReply reply = easel.chat("user", "img -a cs=1 my own words --no cars");
        never.complete("");

        assertThat(reply.content()).contains("not enhanced", "timed out", "`--no` could not leave out `cars`");
        assertThat(reply.citation("PROMPT")).startsWith("```text\nmy own words\n");
        assertThat(reply.pngs()).hasSize(1);
    }

    @Test
    void exclusionsGoToTheLlmOnlyWhereNoNegativePromptWorks() {
        assertThat(easel.chat("user", "img -a cs=3 street --no cars").citation("PROMPT"))
                .contains("Negative prompt: cars");
        assertThat(easel.say("user", "img -a cs=1 street --no cars")).doesNotContain("could not leave out");
        assertThat(llm.askedTo("You write").stream().map(FakeLlm.Asked::input))
                .containsExactly("street", "street\nLeave out: cars");
    }

    @Test
    void aBlindModelFailsTheProbeAndASeeingOneIsRememberedOnDisk() throws IOException {
        easel.setAdminValves(Map.of("vision_llm", "openai:blind"));
        assertThat(easel.say("user", "img -p sea")).contains("not audited", "cannot see");
        easel.setAdminValves(Map.of("vision_llm", "ollama:blind"));
        assertThat(easel.say("user", "img -p sea")).contains("not audited", "cannot see");
        assertThat(llm.askedTo("You inspect")).isEmpty();

        llm.reset();
        easel.setAdminValves(Map.of("vision_llm", "openai:seer-remembered"));
        easel.chat("user", "img -p sea");
        easel.kill();
        easel.start();
        assertThat(easel.chat("user", "img -p sea").citation("SCORE")).contains("100/100");
        assertThat(llm.askedTo("Answer with colour")).hasSize(1);
    }

    @Test
    void bestRewritesFromWhatFailedAndReturnsTheBestWithAllScores() {
        Iterator<Integer> defects = List.of(10, 0, 5).iterator();
        llm.judge =
                asked -> FakeLlm.verdict(asked, line -> line.contains("Is there boat") ? "no" : "yes", defects.next());

        ChatReply reply = easel.chat("user", "img best=3 sd=10 red boat sea");

        assertThat(reply.pngs()).hasSize(1);
        assertThat(reply.citation("SCORE")).contains("🟠 45/100, 🔵 75/100 (shown), 🟡 60/100");
        assertThat(reply.citation("DETAILS")).contains("Seed: 11");
        assertThat(llm.askedTo("You revise"))
                .hasSize(2)
                .allMatch(asked -> asked.input().contains("Is there boat? No."));
        assertThat(llm.askedTo("You prepare")).hasSize(1);
    }

    @Test
    void minScoreStopsAtTheFirstGoodPictureAndAVisibleExclusionIsNotOne() {
        Iterator<String> carsVisible = List.of("yes", "no").iterator();
        llm.judge = asked -> FakeLlm.verdict(asked, line -> line.contains("cars") ? carsVisible.next() : "yes", 1);
        assertThat(easel.chat("user", "img min_score=60 wide empty street --no cars")
                        .citation("SCORE"))
                .contains("🔴 39/100, 🟢 96/100 (shown)\n");
    }

    @Test
    void aPromptIsWrittenRefinedAndDrawnWordForWordInItsOwnChat() {
        ChatReply written = easel.chat("iterator", "img:p ar=2:1 a harbour \"Süd\"");
        assertThat(written.pngs()).isEmpty();
        assertThat(written.content()).contains("img ar=2:1 -p a harbour \"Süd\", cinematic lighting");

        llm.writer = asked -> "I cannot do that.";
        assertThat(easel.say("iterator", "img:refine at night")).contains("The prompt is unchanged");
        llm.writer = asked -> FakeLlm.prompt("a harbour at night sd=5 {a|b} --no");
        easel.chat("iterator", "img:refine at night");
        assertThat(llm.askedTo("You revise").get(1).input())
                .isEqualTo("Prompt: a harbour \"Süd\", cinematic lighting\nChange: at night");

        llm.reset();
        ChatReply drawn = easel.chat("iterator", "img:go -a sd=3");
        assertThat(drawn.size()).isEqualTo("64x32");
        assertThat(drawn.citation("PROMPT"))
                .startsWith("```text\na harbour at night sd=5 {a|b} --no, with the text \"Süd\"\n");
        assertThat(llm.asked).isEmpty();
        assertThat(easel.chat("other", drawn.repeatCommand()).pngs().get(0))
                .isEqualTo(drawn.pngs().get(0));
        assertThat(ChatReply.of(easel.as("iterator").inChat("another"), "img:go")
                        .content())
                .contains("no prompt yet");
    }

    @ParameterizedTest
    @CsvSource({
        "seer, Enhanced by `ollama:seer`",
        "chatty, Enhanced by `ollama:seer`",
        "elsewhere, Enhanced by `ollama:seer`"
    })
    void withNoValveTheChatsOwnModelWritesIfEaselCanReachItForFree(String model, String said) {
        easel.setAdminValves(Map.of("llm", ""));
        Map<String, Object> body = new HashMap<>(ChatReply.request("img:p sea", true));
        body.put("model", model);
        JsonNode rerouted = easel.nobody()
                .post("/v1/easel-filter/filter/inlet", Map.of("user", Map.of("id", "user"), "body", body))
                .ok();
        assertThat(ChatReply.ofBody(easel.nobody(), rerouted).citation("PROMPT"))
                .contains(said);
        assertThat(llm.requests("POST /v1/chat/completions")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"openai:gpt-4o-mini, 97, $0.0001", "gemini:writer, 21660, $0.0217"})
    void aPaidLlmIsInTheLedgerAndStopsAtTheBudget(String model, long cost, String shown) {
        easel.setAdminValves(Map.of("llm", model));

        assertThat(easel.chat(model, "img:p sea").lastStatus()).endsWith(" | " + shown);
        easel.setAdminValves(Map.of("monthly_budget", 0));
        ChatReply refused = easel.chat(model, "img -a sea");

        assertThat(refused.pngs()).hasSize(1);
        assertThat(refused.content()).contains("monthly budget");
        assertThat(llm.requests(FakeLlm.CHAT)).hasSize(1);
        assertThat(easel.select(
                        "SELECT service || ':' || model || ' ' || kind || ' ' || state || ' ' || cost FROM ledger WHERE owner = '%s'"
                                .formatted(model)))
                .containsExactly(model + " llm metered " + cost);
    }

    @Test
    void aUsersKeyBeatsTheAdminsAndAnAdminsInstructionsBeatThePackages() throws IOException {
        easel.setAdminValves(Map.of("llm", "openai:writer"));
        easel.chat("payer", "img:set openai_auth=my-own");
        easel.write("valves/instructions/dialect-tags.txt", "House style.");

        easel.chat("payer", "img:p mdl=ponyXL sea");

        assertThat(llm.last(FakeLlm.CHAT).header("Authorization")).isEqualTo("Bearer my-own");
        assertThat(llm.asked.get(0).instructions()).contains("House style.");
    }

    @Test
    void promptsReachTheLogOnlyWithDebug() throws IOException {
        easel.chat("user", "img a private subject");
        easel.chat("user", "img +d auth=typed-key a debugged subject");
        assertThat(easel.log())
                .contains("a debugged subject", "You write prompts")
                .doesNotContain("a private subject", "typed-key", "admins-openai");
    }
}
