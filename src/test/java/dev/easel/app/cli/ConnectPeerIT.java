package dev.easel.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.OpenWebUi;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("peers")
class ConnectPeerIT {
    @Test
    void oneCommandSetsUpARealOpenWebUiAndASecondChangesNothing(@TempDir Path folder) throws Exception {
        Launcher easel = Launcher.in(folder);
        try (FakeLlm llm = new FakeLlm();
                FakeEngines forge = new FakeEngines();
                OpenWebUi webUi = new OpenWebUi(
                        Child.freePort(),
                        llm,
                        Map.of(
                                "ENABLE_IMAGE_GENERATION",
                                "true",
                                "IMAGE_GENERATION_ENGINE",
                                "automatic1111",
                                "AUTOMATIC1111_BASE_URL",
                                forge.url(),
                                "AUTOMATIC1111_API_AUTH",
                                "me:forge-password",
                                "IMAGE_GENERATION_MODEL",
                                "mystery.safetensors [0123456789]",
                                "IMAGE_SIZE",
                                "640x480",
                                "IMAGE_STEPS",
                                "17"))) {
            webUi.publish("chatty");
            String url = webUi.admin.url();
            Http user = webUi.addUser("plain");
            JsonNode before = webUi.admin.get("/openai/config").ok();

            assertThat(easel.run("connect", url, "--token", OpenWebUi.tokenOf(user))
                            .err())
                    .contains("must be an admin's");
            easel.environment().put("OPEN_WEBUI_TOKEN", OpenWebUi.tokenOf(webUi.admin));
            assertThat(easel.run("connect", url, "--easel-url", Child.deadAddress())
                            .err())
                    .contains("nothing was changed");
            assertThat(webUi.admin.get("/openai/config").ok()).isEqualTo(before);

            Launcher.Outcome first = easel.run("connect", url);
            assertThat(first.ok()).contains("got through in a chat with `chatty`");
            assertThat(first.err())
                    .contains("size=640x480", "not taken over", "no content filter")
                    .doesNotContain("forge-password");
            JsonNode after = webUi.admin.get("/openai/config").ok();
            for (int run = 0; run < 2; run++) {
                easel.run("connect", url, "--function", "--import-settings").ok();
            }

            assertThat(webUi.admin.get("/openai/config").ok()).isEqualTo(after);
            assertThat(after.path("OPENAI_API_BASE_URLS"))
                    .hasSize(3)
                    .first()
                    .isEqualTo(before.at("/OPENAI_API_BASE_URLS/0"));
            assertThat(webUi.admin.get("/api/v1/functions/id/easel_filter").text())
                    .contains("\"is_active\":true", "\"is_global\":true");
            OpenWebUi.Chat chat = new OpenWebUi.Chat(user, "chatty");
            assertThat(chat.picture(chat.say("img a fox"))).isNotEmpty();
            assertThat(forge.last(FakeEngines.DRAW).text()).contains("\"steps\":17", "\"width\":640", "mystery");
            assertThat(llm.requests("POST /v1/chat/completions")).isEmpty();

            assertThat(easel.run("connect", url, "--no-picture", "--content-filter", "general")
                            .err())
                    .contains("The content filter is `general`");
            assertThat(easel.run("connect", url, "--no-picture").err()).doesNotContain("content filter");
        } finally {
            easel.run("stop").ok();
        }
    }
}
