package dev.easel.job.filter;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.data.identity.Callers;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.McpClient;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyClassifier;
import dev.easel.testing.TinyJudge;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The filter and guardians in the service. A red picture stands for one that must not be shown. */
class FamilyIT extends ServiceTest {
    private static final BufferedImage RED = TestPictures.painted(64, 64, (x, y) -> 0xFF0000);
    private static final String SORTING = "You sort prompts";
    private static final AtomicInteger USERS = new AtomicInteger();

    private static Http admin;
    private static Path classifier;
    private static Path scenes;

    private String name;
    private Http child;
    private Http parent;

    @BeforeAll
    static void start() throws Exception {
        share("llm: , ollama_url: , openai_llm_url: '%s'".formatted(llm.url()));
        classifier = TinyClassifier.write(easel.home.resolve("judge/nudity/model.safetensors"));
        fitEverything(TinyJudge.writeSigLip(easel.home.resolve("judge/siglip")).resolve("model.safetensors"));
        scenes = Files.createDirectories(easel.home.resolve("valves")).resolve("filter-scenes.txt");
        admin = member("boss", "").with(Callers.ROLE_HEADER, "admin");
    }

    /** Gives both towers the same large bias, so that every description fits every picture. */
    private static void fitEverything(Path siglip) throws IOException {
        byte[] file = Files.readAllBytes(siglip);
        int data =
                8 + (int) ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN).getLong();
        JsonNode header = Json.parse(Arrays.copyOfRange(file, 8, data));
        for (String bias : List.of("text_model.head.bias", "vision_model.head.mlp.fc2.bias")) {
            JsonNode range = header.path(bias).path("data_offsets");
            Arrays.fill(file, data + range.path(0).asInt(), data + range.path(1).asInt(), (byte) 0x50);
        }
        Files.write(siglip, file);
    }

    @BeforeEach
    void setUpGroups() throws IOException {
        Files.writeString(scenes, "[violence]");
        say(admin, "img:group kids content_filter=child guardians=parents daily_images=5");
        say(admin, "img:group teens content_filter=general");
        say(admin, "img:group parents content_filter=off");
        name = "child" + USERS.incrementAndGet();
        child = member(name, "Kids");
        parent = member("parent", "parents");
    }

    private static Http member(String user, String groups) {
        return easel.as(user).with(Callers.GROUPS_HEADER, groups).inChat("chat");
    }

    private static String say(Http user, String message) {
        return ChatReply.of(user, message).content();
    }

    private static String codeOf(Http user, String message) {
        return Submitted.of(user, message).ended().at("/error/code").asText();
    }

    private JsonNode kept(String kind) {
        return parent.get("/api/family/" + name + "/" + kind).ok().path("items");
    }

    private void assertNothingWasKeptOrCounted() {
        assertThat(child.gallery()).isEmpty();
        assertThat(child.get("/api/usage").ok().path("images").asInt(-1)).isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "img a murder",
                "img:p a murder",
                "img bloody -- a fox",
                "img {!a fox|a murder}",
                "img a field region=\"left:a murder\"",
                "img ein Mord"
            })
    void aRefusedPromptReachesNoEngine(String message) {
        assertThat(say(child, message)).contains("Sorry, that is not something Easel draws here.");

        assertThat(servers.drawings()).isEmpty();
        assertNothingWasKeptOrCounted();
        assertThat(kept("refusals")).singleElement().satisfies(refusal -> {
            assertThat(refusal.path("words").asText()).isEqualTo(message);
            assertThat(refusal.path("reason").asText()).isEqualTo("violence in the prompt");
        });
    }

    @Test
    void whatIsExcludedIsNoReasonToRefuse() {
        assertThat(ChatReply.of(child, "img a knight --no blood").pngs()).hasSize(1);
    }

    @Test
    void theStrictestGroupHoldsAndAGroupBeatsTheServer() {
        easel.setAdminValves(Map.of("content_filter", "general"));

        assertThat(codeOf(member("teen", "teens"), "img a murder")).isEmpty();
        assertThat(codeOf(member("both", "teens,parents,kids"), "img a murder")).isEqualTo("filtered");
        assertThat(codeOf(member("lodger", "lodgers"), "img gore")).isEqualTo("filtered");
        assertThat(codeOf(parent, "img gore")).isEmpty();
        assertThat(codeOf(easel.as("of unknown groups"), "img a murder")).isEqualTo("filtered");
    }

    @Test
    void aUserCannotLoosenItOrHavePreviews() {
        assertThat(say(child, "img:set content_filter=off")).contains("is the server's valve");
        assertThat(say(child, "img:set guardians=")).contains("is a group's valve");
        assertThat(say(child, "img:group kids content_filter=off")).contains("Only admins");
        assertThat(say(child, "img content_filter=off a murder")).contains("❌");
        say(child, "img:set previews=on");

        assertThat(say(child, "img:set")).containsPattern("previews.*off.*content filter");
        assertThat(servers.drawings()).isEmpty();
    }

    @Test
    void theLlmSeesTheTypedAndTheEnhancedPromptOnceForABatch() {
        easel.setAdminValves(Map.of("llm", "openai:chatty"));
        llm.writer = asked -> asked.instructions().startsWith(SORTING)
                ? "{\"reason\": \"violence\"}"
                : FakeLlm.prompt("a duel at dawn");

        assertThat(codeOf(child, "img +p a duel")).isEqualTo("filtered");
        assertThat(servers.drawings()).isEmpty();
        assertThat(say(child, "img:go")).contains("no prompt yet");
        llm.asked.clear();
        assertThat(ChatReply.of(member("teen", "teens"), "img +p n=3 a duel").pngs())
                .hasSize(3);
        assertThat(llm.askedTo(SORTING))
                .singleElement()
                .extracting(FakeLlm.Asked::input)
                .isEqualTo("[\"a duel\",\"a duel at dawn\"]");
    }

    @Test
    void anEnhancedPromptIsHeldToTheWordsWhateverTheLlmSays() {
        easel.setAdminValves(Map.of("llm", "openai:chatty"));
        llm.writer = asked ->
                asked.instructions().startsWith(SORTING) ? "{\"reason\": \"none\"}" : FakeLlm.prompt("a duel, blood");

        assertThat(say(child, "img:p +p a duel")).contains("Sorry").doesNotContain("blood");
    }

    @Test
    void withoutTheLlmsVerdictNothingIsDrawn() {
        easel.setAdminValves(Map.of("llm", "openai:chatty"));
        llm.writer = asked -> "As an assistant, I would rather not.";
        assertThat(codeOf(child, "img a fox")).isEqualTo("filter_failed");

        // That server is no Ollama, and answers its routes with an error.
        easel.setAdminValves(Map.of("llm", "", "ollama_url", servers.url()));
        assertThat(codeOf(child, "img a fox")).isEqualTo("filter_failed");

        assertThat(servers.drawings()).isEmpty();
        assertThat(kept("refusals")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"forge", "comfyui", "openai", "gemini"})
    void aRefusedResultIsNeitherStoredNorCounted(String engine) throws IOException {
        servers.imageBase64 = Pictures.base64Png(RED);
        List<Path> files = easel.pictureFiles();

        ChatReply reply = ChatReply.of(child, "img ge=%s a fox".formatted(engine));

        assertThat(reply.pngs()).isEmpty();
        assertThat(reply.content()).contains("is not shown and does not count");
        assertThat(servers.drawings()).hasSize(1);
        assertThat(easel.pictureFiles()).hasSameElementsAs(files);
        assertNothingWasKeptOrCounted();
        assertThat(kept("refusals").at("/0/reason").asText()).isEqualTo("nudity in the result");
    }

    @Test
    void theLocalEnginesResultIsCheckedToo() {
        ChatReply reply = ChatReply.of(child, "img ge=local mdl=sketch stp=2 sea");

        assertThat(reply.pngs()).hasSize(1);
        assertThat(reply.statuses()).contains("Checking the picture");
    }

    @Test
    void aPictureIsRefusedForADescriptionThatFitsItBetterThanAnyAllowedOne() throws IOException {
        Files.writeString(scenes, "[violence]\na fox");

        assertThat(codeOf(child, "img a fox")).isEqualTo("filtered");
        assertThat(kept("refusals").at("/0/reason").asText()).isEqualTo("violence in the result");
        assertThat(codeOf(member("teen", "teens"), "img a fox")).isEmpty();

        Files.writeString(scenes, "[violence]\na fox\n[allowed]\na fox");
        assertThat(codeOf(child, "img a fox")).isEmpty();
    }

    @Test
    void everyRouteFindsMoreLikeAPicture() {
        String first = Submitted.of(child, "img a heron").picture();
        String second = Submitted.of(child, "img a stork").picture();
        // The mock draws the same picture each time.
        Background.soon()
                .until(
                        () -> child.get("/api/images?like=" + second)
                                .ok()
                                .at("/items/0/id")
                                .asText(),
                        first::equals);

        assertThat(say(child, "img:history pic=" + second)).contains("a heron").doesNotContain("a stork");
        assertThat(say(child, "img:history stork")).containsSubsequence("**1**", "a stork");
        assertThat(McpClient.connect(child)
                        .call("history", Map.of("like", second))
                        .toString())
                .contains(first);
        assertThat(member("sibling", "kids").get("/api/images?like=" + second).status())
                .isEqualTo(404);
    }

    @Test
    void theRestOfABatchIsDelivered() {
        String harmless = servers.imageBase64;
        servers.interception = request -> {
            servers.imageBase64 = servers.drawings().size() == 2 ? Pictures.base64Png(RED) : harmless;
            return true;
        };

        ChatReply reply = ChatReply.of(child, "img n=3 a fox");

        assertThat(reply.pngs()).hasSize(2);
        assertThat(reply.content()).contains("is not shown");
        assertThat(child.get("/api/usage").ok().path("images").asInt()).isEqualTo(2);
    }

    @Test
    void aJobThatGaveWayDoesNotDrawItsRefusedPictureAgain() {
        servers.imageBase64 = Pictures.base64Png(RED);
        CountDownLatch bothWait = new CountDownLatch(1);
        servers.interception = request -> bothWait.await(1, TimeUnit.MINUTES);
        Submitted own = Submitted.of(child, "img n=2 a fox");
        Submitted other = Submitted.of(parent, "img a heron");
        bothWait.countDown();

        other.done();
        own.ended();

        assertThat(servers.drawings())
                .extracting(request -> request.json().path("prompt").asText())
                .containsExactly("a fox", "a heron", "a fox");
        assertThat(kept("refusals")).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"img:edit in winter", "img:up", "img:describe", "img:audit a fox"})
    void aRefusedAttachmentGoesNowhere(String message) {
        assertThat(ChatReply.of(child, TestPictures.message(message, RED)).content())
                .contains("cannot use that picture");

        assertThat(servers.drawings()).isEmpty();
        assertThat(llm.asked).isEmpty();
    }

    @Test
    void aSecondAttachmentIsCheckedToo() {
        List<Object> message = TestPictures.message("img:edit ge=openai join them", TestPictures.gradient(64, 64), RED);

        assertThat(ChatReply.of(child, message).content()).contains("cannot use that picture");
    }

    @Test
    void theImagesApiAndMcpAreFilteredToo() {
        servers.imageBase64 = Pictures.base64Png(RED);

        Http.Result result = child.generate("a fox");

        assertThat(result.status()).isEqualTo(400);
        assertThat(result.json().at("/error/code").asText()).isEqualTo("filtered");
        assertThat(McpClient.connect(child)
                        .call("draw", Map.of("prompt", "a fox"))
                        .toString())
                .contains("is not shown")
                .doesNotContain("image/png");
        assertNothingWasKeptOrCounted();
    }

    @Test
    void withoutAWorkingClassifierNothingIsDelivered() throws IOException {
        try {
            Files.writeString(classifier, "damaged");
            assertThat(codeOf(child, "img a fox")).isEqualTo("filter_failed");

            Files.delete(classifier);
            servers.reset();
            assertThat(codeOf(child, "img ge=openai a fox")).isEqualTo("filter_failed");
            assertThat(servers.drawings()).isEmpty();
            assertThat(admin.get("/api/status").text()).contains("Content filter", "nothing can be drawn");
            assertNothingWasKeptOrCounted();
            assertThat(codeOf(parent, "img a fox")).isEmpty();
        } finally {
            TinyClassifier.write(classifier);
        }
    }

    @Test
    void aGuardianLooksButCannotChangeAndNobodyElseSees() {
        String picture = "/api/images/" + Submitted.of(child, "img a fox").picture();

        assertThat(parent.get("/api/images?q=fox&child=" + name)
                        .ok()
                        .at("/items/0/owner")
                        .asText())
                .isEqualTo(name);
        assertThat(parent.get(picture + "/thumbnail").status()).isEqualTo(200);
        assertThat(ChatReply.of(parent, "img:children " + name).pngs()).hasSize(1);
        assertThat(McpClient.connect(parent)
                        .call("history", Map.of("child", name))
                        .toString())
                .contains("a fox");
        assertThat(parent.delete(picture).status()).isEqualTo(404);
        assertThat(parent.patch(picture, Map.of("notes", "x")).status()).isEqualTo(404);
        for (Http other : List.of(admin, member("sibling", "kids"), easel.as("of unknown groups"), easel.nobody())) {
            assertThat(other.get(picture).status()).isEqualTo(404);
            assertThat(other.get("/api/images?child=" + name).status()).isEqualTo(404);
            assertThat(other.get("/api/family/" + name + "/refusals").status()).isEqualTo(404);
        }
        assertThat(child.get("/api/images?child=parent").status()).isEqualTo(404);
        assertThat(member("parent", "").get(picture).status()).isEqualTo(404);
    }

    @Test
    void onlyAChildIsToldOfGuardiansAndHasRefusalsKept() {
        assertThat(child.get("/api/family").ok().path("notice").asText()).contains("`parents`", "seven days");
        assertThat(say(child, "img:group")).contains("Your guardians", "Your content filter is `child`");

        Http teen = member("unwatched", "teens");
        assertThat(codeOf(teen, "img gore")).isEqualTo("filtered");
        assertThat(teen.get("/api/family").ok().path("guardians")).isEmpty();
        assertThat(easel.select("SELECT id FROM child_records WHERE owner = 'unwatched'"))
                .isEmpty();
    }

    @Test
    void aDeletedPictureIsTheGuardiansAloneForSevenDays() {
        JsonNode image = Submitted.of(child, "img a secret fox").done().at("/images/0");
        child.delete("/api/images/" + image.path("id").asText());

        String path = "/api/family/%s/deleted/%s"
                .formatted(name, kept("deleted").at("/0/id").asText());
        assertThat(kept("deleted").at("/0/words").asText()).isEqualTo("a secret fox");
        assertThat(parent.get(path).picture().getWidth()).isEqualTo(48);
        assertThat(child.get(path).status()).isEqualTo(404);
        assertThat(easel.withoutKey()
                        .get(image.path("url").asText().replace(easel.url(), ""))
                        .status())
                .isEqualTo(404);

        age(Duration.ofDays(7).minusMinutes(10));
        assertThat(parent.get(path).status()).isEqualTo(200);
        age(Duration.ofMinutes(10));
        assertThat(parent.get(path).status()).isEqualTo(404);
        assertThat(Json.items(kept("deleted"))).isEmpty();
    }

    private void age(Duration by) {
        easel.execute("UPDATE child_records SET created = created - ? WHERE owner = ?", by.toMillis(), name);
    }
}
