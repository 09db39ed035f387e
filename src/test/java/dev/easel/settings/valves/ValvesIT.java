package dev.easel.settings.valves;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Effort;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValvesIT {
    @AutoClose
    static RunningEasel easel;

    @BeforeAll
    static void start() throws IOException {
        easel = new RunningEasel(Map.of("EASEL_MAX_IMAGES", "5"));
    }

    @Test
    void aUsersValvesOutliveARestartAndTheirKeyIsNeverInClear() throws IOException {
        ChatReply saved = easel.chat("keeper", "img:set ar=16 smp=d2m -a openai_auth=sk-users-own");
        assertThat(saved.content()).contains("| `aspect_ratio` | `16:9` | user |", "********", "still shows above");
        easel.setAdminValves(Map.of("gemini_auth", "the-admins-own"));
        String debug = easel.say("keeper", "img:p +d auth=typed-once cat");
        assertThat(debug).contains("\"plan\"", "\"openai_auth\" : \"********\"").doesNotContain("max_steps");

        easel.kill();
        easel.start();

        assertThat(easel.plan("keeper", "img cat").toString()).contains("\"width\":344", "DPM++ 2M", "\"audit\":false");
        assertThat(String.join(
                        "",
                        saved.toString(),
                        debug,
                        easel.storedText(),
                        easel.as("keeper").get("/api/valves").text(),
                        easel.as("keeper").get("/api/jobs").text(),
                        easel.nobody().get("/v1/easel-filter/valves").text()))
                .doesNotContain("sk-users-own", "the-admins-own", "typed-once");
        assertThat(easel.say("keeper", "img:set ar=")).contains("unset");
    }

    @Test
    void aWrongValveIsNamedAndNothingIsSaved() {
        assertThat(easel.say("careless", "img:set stp=9 stesp=4"))
                .contains("`stesp` is not a valve. Did you mean `steps`?");
        assertThat(easel.as("careless")
                        .patch("/api/valves", Map.of("steps", 9, "cfg_scale", "high"))
                        .text())
                .contains("`cfg_scale` cannot be `high`");
        assertThat(easel.plan("careless", "img cat").at("/images/0/steps").asInt())
                .isEqualTo(20);
    }

    @Test
    void noUserReachesTheServersValves() {
        assertThat(easel.say("user", "img:set openai_url=http://127.0.0.1:1")).contains("is the server's valve");
        assertThat(easel.as("user")
                        .post("/api/valves", Map.of("ollama_url", "http://127.0.0.1:1"))
                        .status())
                .isEqualTo(403);
        assertThat(easel.as("user")
                        .post("/v1/easel-filter/valves/update", Map.of("max_steps", 1))
                        .status())
                .isEqualTo(403);
        assertThat(easel.as("user").get("/v1/easel-filter/valves").status()).isEqualTo(403);

        Map<String, Object> body = new HashMap<>(ChatReply.request("img:p +d cat", true));
        body.put("user", Map.of("id", "user", "role", "admin"));
        body.put("easel_controls", Map.of("valves", Map.of("llm", "openai:dear", "steps", 4)));
        assertThat(ChatReply.ofBody(easel.nobody(), body).content())
                .contains("A valve in your chat controls is ignored: `llm`", "\"steps\" : 4")
                .doesNotContain("max_steps");
    }

    @Test
    void aCallThatNamesNobodyHasNoValvesOrHistory() {
        assertThat(ChatReply.of(easel.nobody(), "img:set stp=4").content()).contains("names no user");
        assertThat(ChatReply.of(easel.nobody(), "img sz=32 stp=1 sea").content())
                .contains("![picture]");
        assertThat(easel.nobody().gallery()).isEmpty();
    }

    @Test
    void theEnvironmentBeatsThePageWhichBeatsTheFilesAllWithoutARestart() throws IOException {
        Path file = Files.createDirectories(easel.home.resolve("valves")).resolve("admin.yaml");
        Files.writeString(file, "max_steps: 30\nmax_images: 9\nmax_megapixles: 1\n");
        try {
            assertThat(refusal("img stp=99 cat")).contains("`max_steps` is 30");
            assertThat(refusal("img n=6 cat")).contains("`max_images` is 5");
            assertThat(easel.plan("user", "img cat").path("warnings").toString())
                    .contains("`max_megapixles` is not a valve. Did you mean `max_megapixels`?");

            // The page posts the whole form back, which must not freeze the file's values or wipe a key.
            easel.setAdminValves(Map.of("openai_llm_auth", "kept"));
            JsonNode form = easel.nobody().get("/v1/easel-filter/valves").ok();
            assertThat(easel.nobody()
                            .post("/v1/easel-filter/valves/update", form)
                            .ok())
                    .isEqualTo(form);
            Files.writeString(file, "max_steps: 31\n");
            assertThat(refusal("img stp=99 cat")).contains("is 31");

            Files.writeString(file, "max_steps: 32\n\topenai_auth: [sk-in-file\n");
            assertThat(refusal("img stp=99 cat")).contains("is 31");
            assertThat(easel.plan("user", "img cat").path("warnings").toString())
                    .contains("`valves/admin.yaml` cannot be read near line")
                    .doesNotContain("sk-in-file");

            easel.setAdminValves(Map.of("max_steps", "40"));
            assertThat(refusal("img stp=99 cat")).contains("is 40");
        } finally {
            Files.delete(file);
            easel.setAdminValves(Map.of("max_steps", ""));
        }
    }

    @Test
    void anAmbiguousNumberIsRefusedByEveryRoute() {
        Http admin = easel.admin("boss");
        assertThat(List.of(
                        easel.nobody()
                                .post("/v1/easel-filter/valves/update", Map.of("max_storage_mb", "1,095"))
                                .text(),
                        admin.patch("/api/groups/kids", Map.of("max_megapixels", "1,095"))
                                .text(),
                        easel.as("careless")
                                .patch("/api/valves", Map.of("cfg_scale", "1,095"))
                                .text(),
                        ChatReply.of(admin, "img:group kids daily_images=1,095").content(),
                        easel.say("careless", "img:set cs=1,095"),
                        refusal("img cs=1,095 cat")))
                .allSatisfy(answer -> assertThat(answer).contains("may mean 1095 or 1.095"));
    }

    @Test
    void nothingIsDeletedWhileTheFileIsWrong() throws IOException {
        Path file = Files.createDirectories(easel.home.resolve("valves")).resolve("admin.yaml");
        try {
            Files.writeString(file, "retention_days: 030\nmax_storage_mb: 900\n");
            assertThat(easel.nobody().get("/v1/easel-filter/valves").text())
                    .contains("\"retention_days\":30,", "\"max_storage_mb\":900");

            Files.writeString(file, "retention_days: 1,095\nmax_storage_mb: 900\n");
            assertThat(easel.nobody().get("/v1/easel-filter/valves").text())
                    .contains("\"retention_days\":null", "\"max_storage_mb\":null");
        } finally {
            Files.delete(file);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"key#=v ", "smp=e ", "(w#:1.5) "})
    @Timeout(60)
    void aCommandOfThousandsOfOptionLikeWordsIsAnswered(String word) {
        String words = IntStream.range(0, 2800)
                .mapToObj(number -> word.replace("#", String.valueOf(number % 1000)))
                .collect(Collectors.joining());

        assertThat(easel.plan("wordy", "img fox " + words + ">")
                        .at("/images/0/subject")
                        .asText())
                .startsWith("fox");
    }

    @Test
    void manyUsersAtOnceSeeOnlyTheirOwn() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(50);
        List<Callable<String>> sessions = IntStream.range(0, Effort.of(16, 50))
                .<Callable<String>>mapToObj(number -> () -> {
                    String user = "user" + number;
                    easel.chat(user, "img:set stp=1 sz=%sx8".formatted(8 * (number + 1)));
                    easel.chat(user, "img:p subject-" + number + "-of-many");
                    ChatReply reply = easel.chat(user, "img:go");
                    assertThat(reply.size()).isEqualTo(8 * (number + 1) + "x8");
                    assertThat(reply.citation("PROMPT")).contains("subject-" + number + "-of");
                    JsonNode own = easel.as(user).gallery();
                    assertThat(own).hasSize(1);
                    assertThat(easel.as(user)
                                    .get("/api/images/" + own.at("/0/id").asText())
                                    .bytes())
                            .isEqualTo(reply.pngs().get(0));
                    assertThat(easel.as("stranger")
                                    .get("/api/jobs/" + own.at("/0/job").asText())
                                    .status())
                            .isEqualTo(404);
                    return own.at("/0/id").asText();
                })
                .toList();
        for (Future<String> session : threads.invokeAll(sessions)) {
            assertThat(easel.as("stranger").get("/api/images/" + session.get()).status())
                    .isEqualTo(404);
        }
        threads.shutdown();
    }

    private static String refusal(String message) {
        return easel.as("user")
                .post("/api/plan", Map.of("message", message))
                .json()
                .at("/error/message")
                .asText();
    }
}
