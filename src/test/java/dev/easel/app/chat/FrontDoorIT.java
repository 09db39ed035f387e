package dev.easel.app.chat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrontDoorIT {
    private static final String INLET = "/v1/easel-filter/filter/inlet";
    private static final Map<String, String> USER = Map.of("id", "u1", "role", "user");

    @AutoClose
    static RunningEasel easel;

    @BeforeAll
    static void start() throws IOException {
        easel = new RunningEasel(Map.of("EASEL_STEPS", "3"));
    }

    @Test
    void everyRouteButHealthNeedsTheKey() {
        List<String> paths = new ArrayList<>(List.of("/q/metrics", "/q/openapi", "/q/health/../metrics"));
        easel.nobody()
                .get("/q/openapi?format=json")
                .ok()
                .path("paths")
                .fieldNames()
                .forEachRemaining(path -> paths.add(path.replaceAll("\\{.*?}", "x")));
        assertThat(paths).contains("/v1/chat/completions", "/api/plan");
        // Its token is its key.
        paths.remove("/sign-in");
        for (String path : paths) {
            for (String method : List.of("GET", "POST", "DELETE")) {
                assertThat(easel.withoutKey().send(method, path, "").status())
                        .as(path)
                        .isEqualTo(401);
                assertThat(easel.withoutKey()
                                .with("Authorization", "Bearer wrong")
                                .send(method, path, "")
                                .status())
                        .as(path)
                        .isEqualTo(401);
            }
        }
        assertThat(easel.withoutKey().get("/q/health").status()).isEqualTo(200);
    }

    @Test
    void listsAModelAndAWildcardFilter() {
        JsonNode models = easel.nobody().get("/v1/models").ok();
        assertThat(models.path("data").findValuesAsText("id")).containsExactly("easel", "easel-filter");
        assertThat(models.at("/data/1/pipeline/pipelines")).hasToString("[\"*\"]");
    }

    @Test
    void aConnectionWithTheFunctionIsOfferedNoPipelineToWaitFor() {
        JsonNode models =
                easel.nobody().with("X-Easel-Function", "on").get("/v1/models").ok();
        assertThat(models.path("data").findValuesAsText("id")).containsExactly("easel");
        assertThat(models.findValues("pipeline")).isEmpty();
        assertThat(models.has("pipelines")).isTrue();
    }

    @Test
    void withNoLlmTheWordsAreDrawnAsTypedAndTheReplySaysSo() {
        ChatReply reply = easel.chat("u1", "img ar=16:9 city");

        assertThat(reply.size()).isEqualTo("344x192");
        assertThat(reply.content()).contains("Drawn with `sketch`", "not enhanced", "not audited");
        assertThat(reply.citationNames()).containsExactly("PROMPT", "SCORE: not audited", "DETAILS");
        assertThat(reply.statuses()).contains("Drawing: step 1/3", "Drawing: step 2/3", "Drawing: step 3/3");
        assertThat(reply.lastStatus()).matches("sketch \\| 344x192 \\| seed \\d+ \\| [\\d.]+s total \\| [\\d.]+s img");
        assertThat(easel.chat("u2", reply.repeatCommand()).pngs().get(0))
                .isEqualTo(reply.pngs().get(0));
    }

    @Test
    void adviceGoesToAnAdminOnceAndOthersGetOneShortLineInEachChat() {
        BiFunction<Http, String, String> draw = (who, chat) ->
                ChatReply.of(who.inChat(chat), "img sz=64 sea").content().strip();
        Http admin = easel.admin("keeper");
        String brief = "> ⚠️ Drawn with `sketch`, a tiny built-in model. The prompt is not enhanced: there is no LLM. "
                + "The picture is not audited: no vision model is set.";

        assertThat(draw.apply(easel.as("guest"), "one")).isEqualTo(brief);
        assertThat(draw.apply(easel.as("guest"), "one")).isEmpty();
        assertThat(draw.apply(easel.as("guest"), "two")).isEqualTo(brief);
        assertThat(draw.apply(admin, "one")).contains("EASEL_OFFLINE", "EASEL_LLM", "EASEL_VISION_LLM");
        assertThat(draw.apply(admin, "one")).isEmpty();
        assertThat(draw.apply(admin, "two")).isEqualTo(brief);
        assertThat(admin.get("/api/status").text()).contains("the default model", "Its `siglip` is not downloaded");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void otherClientsGetMarkdownWithASignedLink(boolean streamed) {
        String content = streamed
                ? ChatReply.of(easel.nobody(), "img sz=64 sea").content()
                : easel.nobody()
                        .post("/v1/chat/completions", ChatReply.request("img sz=64 sea", false))
                        .ok()
                        .at("/choices/0/message/content")
                        .asText();

        assertThat(content).contains("**PROMPT**", "**DETAILS**", "not enhanced", "s total | ");
        String link = content.replaceFirst("(?s).*!\\[picture]\\((.*?)\\).*", "$1");
        assertThat(easel.withoutKey().get(link).picture().getWidth()).isEqualTo(64);
        assertThat(easel.withoutKey().get(link + "0").status()).isEqualTo(404);
        assertThat(easel.withoutKey().get(link.replaceFirst("\\?.*", "")).status())
                .isEqualTo(404);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"model\":\"m\", \"temperature\":1.0e0,\"messages\":[{\"role\":\"user\",\"content\":\"imgur \\u00e9 auth=mine\"}],\"odd\":[{}]}",
                "{\"messages\":[{\"role\":\"user\",\"content\":\"img cat\"},{\"content\":\"img dog\",\"role\":\"assistant\"},{\"content\":\"thanks\",\"role\":\"user\"}]}",
                "{\"messages\":[{\"role\":\"user\",\"content\":[{\"type\":\"text\",\"text\":\"see\"},{\"type\":\"text\",\"text\":\"img cat\"}]}],\"metadata\":{\"task\":null}}",
                "{\"messages\":[{\"role\":\"user\",\"content\":\"img cat\"}],\"metadata\":{\"task\":\"title_generation\"}}",
                "{\"messages\":[null,7,{\"role\":\"user\",\"content\":null}]}",
                "{}"
            })
    void ordinaryChatsAndTasksPassUntouched(String body) {
        assertThat(easel.nobody()
                        .post(INLET, "{\"user\":{\"id\":\"u\"},\"body\":" + body + "}")
                        .text())
                .isEqualTo(body);
    }

    @Test
    void aChatWithThirtyMegabytesOfPicturesPasses() {
        String body = Json.write(ChatReply.request(
                List.of(Map.of("type", "image_url", "image_url", Map.of("url", "A".repeat(30_000_000)))), true));
        assertThat(Hashes.sha256(
                        easel.nobody().post(INLET, "{\"body\":" + body + "}").bytes()))
                .isEqualTo(Hashes.sha256(body));
    }

    @Test
    void largeChatsTakeTurnsWithOrWithoutALengthAndOneThatHangsUpFreesItsRoom() throws Exception {
        String body = Json.write(ChatReply.request("A".repeat(3_000_000), true));
        byte[] envelope = ("{\"body\":" + body + "}").getBytes(UTF_8);
        URI inlet = URI.create(easel.url() + INLET);
        HttpRequest chunked = HttpRequest.newBuilder(inlet)
                .header("Authorization", "Bearer " + RunningEasel.KEY)
                .timeout(Duration.ofMinutes(1))
                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(envelope)))
                .build();
        HttpClient client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
        List<CompletableFuture<HttpResponse<String>>> replies;
        try (Socket hog = new Socket(inlet.getHost(), inlet.getPort())) {
            hog.getOutputStream()
                    .write(
                            "POST %s HTTP/1.1\r\nHost: easel\r\nAuthorization: Bearer %s\r\nContent-Length: 200000000\r\n\r\n{"
                                    .formatted(INLET, RunningEasel.KEY)
                                    .getBytes(UTF_8));
            assertThat(easel.nobody().post(INLET, "{\"body\":{}}").text()).isEqualTo("{}");
            replies = Stream.generate(() -> client.sendAsync(chunked, HttpResponse.BodyHandlers.ofString()))
                    .limit(3)
                    .toList();
        }
        assertThat(replies)
                .extracting(reply -> Hashes.sha256(reply.join().body()))
                .containsOnly(Hashes.sha256(body));
    }

    @Test
    void keysInEarlierCommandsNeverReachTheChatsModel() {
        List<?> messages = Stream.of(
                        "img:set openai_auth=s3cret",
                        List.of(Map.of("text", "img cat"), Map.of("text", "auth=s3cret")),
                        "what is auth=basic?")
                .map(content -> Map.of("role", "user", "content", content))
                .toList();
        assertThat(easel.nobody()
                        .post(INLET, Map.of("user", USER, "body", Map.of("model", "m", "messages", messages)))
                        .text())
                .contains("auth=basic", "\"model\":\"m\"")
                .doesNotContain("s3cret");
    }

    @Test
    void aCommandIsReroutedWithAMarkerThatNamesItsUser() {
        Map<String, Object> body = new HashMap<>(ChatReply.request(
                List.of(Map.of("type", "text", "text", " IMG:set"), Map.of("type", "text", "text", "sd=77")), true));
        body.putAll(Map.of(
                "model", "llama", "metadata", Map.of("chat_id", "c"), "user", "someone-else", "easel", "forged"));

        JsonNode rerouted = easel.nobody()
                .post(INLET, Map.of("user", Map.of("id", "marked"), "body", body))
                .ok();

        assertThat(rerouted.path("model").asText()).isEqualTo("easel");
        assertThat(ChatReply.ofBody(easel.nobody(), rerouted).lastStatus()).isEqualTo("Saved");
        assertThat(easel.plan("marked", "img cat").at("/images/0/seed").asInt()).isEqualTo(77);
        assertThat(easel.nobody().post("/v1/chat/completions", body).status()).isEqualTo(403);
    }

    @Test
    void theOutletEchoes() {
        assertThat(easel.nobody()
                        .post("/v1/easel/filter/outlet", "{\"body\":{\"id\": 1}}")
                        .text())
                .isEqualTo("{\"id\": 1}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                INLET,
                "/v1/chat/completions",
                "/api/plan",
                "/api/jobs",
                "/api/valves",
                "/v1/easel-filter/valves/update"
            })
    void aBrokenBodyIsA400WithAMessage(String path) {
        for (String body : List.of("", "{\"body\": {\"messages\": [", "[1]")) {
            Http.Result result = easel.admin("u1").post(path, body);
            assertThat(result.status()).as(body).isEqualTo(400);
            assertThat(result.json().at("/error/message").asText()).isNotEmpty();
        }
    }

    @Test
    void theDryRunAnswersAsDocumented() {
        assertThat(easel.plan("u1", "hello")).hasToString("{\"command\":false}");
        assertThat(easel.plan("new", "img:go").at("/warnings/0").asText()).contains("no prompt yet");
        assertThat(easel.plan("u1", "img mdl=mystery sz=1024 ar=16:9 sd=42 stp=20 sch=k -a ink -- a fox --no snow")
                        .at("/images/0"))
                .hasToString(
                        "{\"subject\":\"a fox\",\"styles\":\"ink\",\"negative\":\"snow\",\"width\":1024,\"height\":576,\"seed\":42,\"steps\":20,\"cfg\":7.0,"
                                + "\"distilled_cfg\":null,\"sampler\":\"Euler a\",\"scheduler\":\"Karras\",\"hires\":false,\"loras\":[]}");
        Http.Result refused = easel.nobody().post("/api/plan", Map.of("message", "img stp=x cat"));
        assertThat(List.of(refused.status(), refused.json().at("/error/code").asText()))
                .containsExactly(400, "bad_value");
    }

    @Test
    void helpAndRefusalsAreAnswersInTheChat() {
        ChatReply help = easel.chat("u1", "img ?");
        assertThat(help.content()).contains("`img:refine change`", "`aspect_ratio`");
        assertThat(help.citationNames()).containsExactly("INFO");
        assertThat(easel.say("u1", "img ? samplers")).contains("DPM++ 2M").doesNotContain("aspect_ratio");
        assertThat(easel.say("u1", "img ar=wide cat")).startsWith("❌ `ar` cannot be `wide`");
        assertThat(easel.say("u1", "hello")).contains("start with `img`");
    }
}
