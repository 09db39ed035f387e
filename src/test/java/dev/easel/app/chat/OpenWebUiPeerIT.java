package dev.easel.app.chat;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Resources;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.OpenWebUi;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("peers")
class OpenWebUiPeerIT extends ServiceTest {

    @AutoClose
    static OpenWebUi webUi;

    @BeforeAll
    static void start() throws Exception {
        share("engine: local, enhanced_prompt:, quality_audit:, vision_llm: 'ollama:seer'");
        TinyCheckpoint.write(easel.home.resolve("models/noise.safetensors"));
        TinyCheckpoint.writeVocabulary(easel.home.resolve("models/tokenizer"));
        webUi = new OpenWebUi(easel, llm);
    }

    @Test
    void aCommandInAnotherModelsChatGivesAnAuditedPictureAndTheChatGoesOn() {
        OpenWebUi.Chat chat = new OpenWebUi.Chat(webUi.addUser("first"), "chatty");

        JsonNode reply = chat.say("img ar=16:9 auth=typed-secret city");

        assertThat(sizeOf(chat.picture(reply))).isEqualTo("344x192");
        assertThat(Json.items(reply.path("sources"))
                        .map(source -> source.at("/source/name").asText()))
                .containsExactly("PROMPT", "SCORE 🟢 100/100", "DETAILS");
        JsonNode status =
                reply.path("statusHistory").get(reply.path("statusHistory").size() - 1);
        assertThat(status.path("description").asText())
                .matches(
                        "sketch \\| 344x192 \\| seed \\d+ \\| [\\d.]+s total \\| [\\d.]+s img \\| 111 tk \\| \\d+ tk/s");
        assertThat(status.path("done").asBoolean()).isTrue();
        assertThat(llm.requests("POST /v1/chat/completions")).isEmpty();

        assertThat(chat.say("Thank you").toString()).contains("Hello from the chat's own model.");
        assertThat(llm.last("POST /v1/chat/completions").text())
                .contains("auth=********", "Thank you")
                .doesNotContain("typed-secret", "base64");
    }

    @Test
    void anAttachedPictureIsEdited() {
        OpenWebUi.Chat chat = new OpenWebUi.Chat(webUi.addUser("editor"), "chatty");
        assertThat(sizeOf(
                        chat.picture(chat.attach(TestPictures.gradient(120, 72)).say("img:edit stp=4 sea"))))
                .isEqualTo("120x72");
    }

    @Test
    void aThreeMegabytePictureArrives() {
        OpenWebUi.Chat chat = new OpenWebUi.Chat(webUi.addUser("large"), "chatty");
        assertThat(chat.picture(chat.say("img mdl=noise sz=1152 stp=1 cs=1 -p -a noise")))
                .hasSizeGreaterThan(3_000_000);
    }

    @Test
    void aTaskPassesTheFilterWithoutTheKeyAndEaselTitlesItsOwnChats() {
        Http user = webUi.addUser("titled");
        Map<String, ?> tasks = Map.of("background_tasks", Map.of("title_generation", true));
        OpenWebUi.Chat chat = new OpenWebUi.Chat(user, "chatty");
        chat.say("img:p auth=typed-secret a fox");
        chat.say("Thank you", Map.of("background_tasks", Map.of("follow_up_generation", true)));
        Background.soon().until(() -> llm.requests("POST /v1/chat/completions").size() == 2);
        assertThat(llm.last("POST /v1/chat/completions").text())
                .contains("follow_ups", "a fox")
                .doesNotContain("typed-secret");

        OpenWebUi.Chat direct = new OpenWebUi.Chat(user, "easel");
        direct.say("img:p a fox", tasks);
        Background.soon().until(() -> direct.stored().path("title").asText().equals("🎨 img:p a fox"));
    }

    @Test
    void twoUsersGetTheirOwnSizesByImgSetAndByTheFunctionsControls() {
        Http wideUser = webUi.addUser("wide");
        Http tallUser = webUi.addUser("tall");
        OpenWebUi.Chat wide = new OpenWebUi.Chat(wideUser, "chatty");
        OpenWebUi.Chat tall = new OpenWebUi.Chat(tallUser, "chatty");
        wide.say("img:set sz=128x64 stp=2");
        tall.say("img:set sz=64x128 stp=2");
        assertThat(sizeOf(wide.picture(wide.say("img sea")))).isEqualTo("128x64");
        assertThat(sizeOf(tall.picture(tall.say("img sea")))).isEqualTo("64x128");

        String function = installFunction();
        try {
            wideUser.post(function + "/valves/user/update", Map.of("size", "96x32"))
                    .ok();
            tallUser.post(function + "/valves/user/update", Map.of("aspect_ratio", "2:3", "quality_audit", false))
                    .ok();
            assertThat(sizeOf(wide.picture(wide.say("img sea")))).isEqualTo("96x32");
            assertThat(sizeOf(tall.picture(tall.say("img sea")))).isEqualTo("64x96");

            // With a hand-written list of model ids, Open WebUI never learns of the Pipelines filter.
            configureConnection(Map.of("enable", true, "model_ids", List.of("easel")));
            assertThat(sizeOf(tall.picture(tall.say("img auth=typed-secret sea"))))
                    .isEqualTo("64x96");
            tall.say("Thank you");
            assertThat(llm.last("POST /v1/chat/completions").text())
                    .contains("Thank you")
                    .doesNotContain("typed-secret");
        } finally {
            configureConnection(Map.of("enable", true));
            webUi.admin.delete(function + "/delete").ok();
        }
    }

    @Test
    void theFunctionHandsOnAnUploadedWorkflow() throws IOException {
        String workflow = Resources.text("workflows/saved.json");
        String function = installFunction();
        try {
            JsonNode reply = new OpenWebUi.Chat(webUi.admin, "chatty")
                    .attach("my kites.json", workflow)
                    .say("img:workflows add");

            assertThat(reply.toString()).contains("Stored as `my-kites`").doesNotContain("left out");
            assertThat(Files.readString(easel.home.resolve("workflows/my-kites.json")))
                    .isEqualTo(workflow);
        } finally {
            webUi.admin.delete(function + "/delete").ok();
        }
    }

    @Test
    void oneUserCannotPoseAsAnother() {
        Http owner = webUi.addUser("owner");
        Http other = webUi.addUser("other");
        new OpenWebUi.Chat(owner, "chatty").say("img:set seed=987654");
        String id = owner.get("/api/v1/auths/").ok().path("id").asText();
        assertThat(easel.say(id, "img:set")).contains("987654");

        for (String route : List.of("/api/chat/completions", "/openai/chat/completions")) {
            Map<String, Object> body = new HashMap<>(ChatReply.request("img:set", false));
            body.put("user", Map.of("id", id, "role", "admin"));
            body.put("metadata", Map.of("user_id", id));
            assertThat(other.with("X-OpenWebUI-User-Id", id).post(route, body).text())
                    .containsAnyOf("aspect_ratio", "names no user")
                    .doesNotContain("987654");
            body.put("easel", Json.write(Map.of("caller", Map.of("user", id))));
            assertThat(other.post(route, body).text()).doesNotContain("987654");
        }
    }

    @Test
    void onlyAnAdminEditsValvesOnThePipelinesPage() {
        String valves = "/api/v1/pipelines/easel-filter/valves";
        ObjectNode form = (ObjectNode) webUi.admin.get(valves + "?urlIdx=0").ok();
        assertThat(webUi.admin
                        .get(valves + "/spec?urlIdx=0")
                        .ok()
                        .at("/properties/max_steps/type")
                        .asText())
                .isEqualTo("integer");

        assertThat(webUi.addUser("plain")
                        .post(valves + "/update?urlIdx=0", form.put("max_steps", "1"))
                        .status())
                .isEqualTo(401);
        webUi.admin
                .post(valves + "/update?urlIdx=0", form.put("max_steps", "60"))
                .ok();

        assertThat(easel.say("anyone", "img stp=61 sea")).contains("`max_steps` is 60");
    }

    private static void configureConnection(Map<String, ?> settings) {
        ObjectNode config = (ObjectNode) webUi.admin.get("/openai/config").ok();
        webUi.admin
                .post("/openai/config/update", config.set("OPENAI_API_CONFIGS", Json.tree(Map.of("0", settings))))
                .ok();
        webUi.admin.get("/api/models?refresh=true").ok();
    }

    private static String sizeOf(byte[] png) {
        BufferedImage picture = Pictures.decode(png);
        return picture.getWidth() + "x" + picture.getHeight();
    }

    private static String installFunction() {
        String function = "/api/v1/functions/id/easel_filter";
        webUi.admin
                .post(
                        "/api/v1/functions/create",
                        Map.of(
                                "id",
                                "easel_filter",
                                "name",
                                "Easel",
                                "content",
                                Resources.text("valves/easel_filter.py"),
                                "meta",
                                Map.of("description", "")))
                .ok();
        webUi.admin.post(function + "/toggle", "").ok();
        webUi.admin.post(function + "/toggle/global", "").ok();
        return function;
    }
}
