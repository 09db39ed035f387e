package dev.easel.journey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.journey.ChatPage.Reply;
import dev.easel.testing.Child;
import dev.easel.testing.Http;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** The main job with no stand-in: the {@code ollama} on the path, a chat model in safetensors, and the published SigLIP 2. */
@Tag("peers")
@EnabledIfSystemProperty(named = "ollama.model", matches = ".+")
class OllamaJourneyPeerIT {
    private static final String MODEL = "small:latest";
    private static final String CHAT_ML = """
            TEMPLATE \"""{{ range .Messages }}<|im_start|>{{ .Role }}
            {{ .Content }}<|im_end|>
            {{ end }}<|im_start|>assistant
            \"""
            PARAMETER stop <|im_end|>
            PARAMETER num_predict 60
            """;

    @Test
    void aPersonChatsDrawsAndIterates() throws Exception {
        Path folder = Child.scratch("ollama");
        Http api = new Http(Child.deadAddress(), Map.of());
        Map<String, String> settings =
                Map.of("OLLAMA_HOST", api.url(), "HOME", folder.toString(), "OLLAMA_NO_CLOUD", "1");
        Path home = folder.resolve("easel");
        Files.createSymbolicLink(
                Files.createDirectories(home.resolve("judge")).resolve("siglip"),
                Path.of(System.getProperty("siglip")));
        try (Child ignored = new Child(List.of("ollama", "serve"), settings, folder.resolve("server.log"))
                .awaitAnswer(api, "/api/version")) {
            Path recipe = Files.writeString(
                    folder.resolve("Modelfile"), "FROM " + System.getProperty("ollama.model") + "\n" + CHAT_ML);
            Process create = Child.isolated(List.of("ollama", "create", MODEL, "-f", recipe.toString()), settings)
                    .redirectErrorStream(true)
                    .start();
            String output = new String(create.getInputStream().readAllBytes(), UTF_8);
            assertThat(create.waitFor()).as(output).isZero();
            try (Journey journey = new Journey(
                    Optional.of(api.url()), Map.of("EASEL_HOME", home.toString(), "EASEL_MODEL", "sketch"))) {
                journey.webUi.publish(MODEL);
                chat(journey.user().newChat(MODEL), api);
            }
        }
    }

    private static void chat(ChatPage page, Http ollama) {
        Reply city = page.type("img ar=16:9 city").sendTyped();
        page.tab.pause();
        page.tab.screenshots("ollama", city.part("p:has-text('/100')"));
        assertThat(city.size()).isEqualTo("344x192");
        assertThat(city.text()).containsPattern("\\d+/100: ").doesNotContain("EASEL_");
        assertThat(city.citation("PROMPT")).contains("Enhanced by `ollama:" + MODEL);

        assertThat(page.type("img:p sea at night").sendTyped().text()).contains("img:go");
        assertThat(page.type("img:go").sendTyped().pictures()).hasSize(1);
        Reply answer = page.type("img tag in html, how do I center it?").sendTyped();
        assertThat(answer.pictures()).isEmpty();
        assertThat(answer.status()).isEmpty();
        assertThat(ollama.get("/api/ps").ok().at("/models/0/name").asText()).isEqualTo(MODEL);
        page.screenshot("ollama-chat");
    }
}
