package dev.easel.data.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each folder under {@code homes} was made by the release with that schema version, and must open whole for ever. */
class EarlierHomesIT {
    @ParameterizedTest
    @ValueSource(strings = {"1", "3"})
    void valvesKeysPromptsPicturesAndJobsAreAllThere(String version) throws IOException {
        Path home = copyOf(version);
        try (FakeEngines servers = new FakeEngines();
                RunningEasel easel = new RunningEasel(
                        home, Map.of("EASEL_SECRET_KEY", "the-fixtures-secret", "EASEL_OPENAI_URL", servers.url()))) {
            Http local = easel.as("local");
            JsonNode image = local.gallery().path(0);
            assertThat(local.get("/api/images/" + image.path("id").asText())
                            .picture()
                            .getWidth())
                    .isEqualTo(64);
            assertThat(local.get("/api/jobs/" + image.path("job").asText()).ok().path("citations"))
                    .hasSize(3);
            assertThat(local.plan("img:go").at("/images/0/subject").asText()).isEqualTo("city at night");
            assertThat(local.plan("img:again").at("/images/0/steps").asInt()).isEqualTo(4);
            assertThat(local.post("/api/plan", Map.of("message", "img stp=99 sea"))
                            .text())
                    .contains("`max_steps` is 60");

            assertThat(local.get("/api/images?sort=best").ok().path("items")).contains(image);
            assertThat(local.get("/api/images?q=NIGHT").ok().path("items")).containsExactly(image);
            if (!version.equals("1")) {
                assertThat(image.path("tags")).hasToString("[\"kept\"]");
                Http waiting = easel.as("waiting");
                assertThat(Submitted.newestOf(waiting).done().path("images")).hasSize(2);
                assertThat(waiting.gallery()).hasSize(2);
            }
            ChatReply.of(local, "img ge=o sea");
            assertThat(servers.lastLogin()).isEqualTo("Bearer a-made-up-key");
        }
    }

    static Path copyOf(String name) throws IOException {
        Path original = Path.of("src/test/resources/homes", name);
        Path home = Child.scratch("home");
        for (Path file : TestFiles.under(original)) {
            TestFiles.write(home.resolve(original.relativize(file)), Files.readAllBytes(file));
        }
        return home;
    }
}
