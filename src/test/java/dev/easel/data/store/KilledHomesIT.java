package dev.easel.data.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Pictures;
import dev.easel.testing.Background;
import dev.easel.testing.CallGate;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each {@code homes/N-killed} was left by the program with schema version N, killed with jobs at every stage. */
class KilledHomesIT {
    @AutoClose
    private final FakeEngines servers = new FakeEngines();

    @AutoClose
    private final FakeLlm llm = new FakeLlm();

    @AutoClose
    private RunningEasel easel;

    @ParameterizedTest
    @ValueSource(strings = {"3-killed", "9-killed"})
    void everyJobGoesOnWhereItWasAndOldSecretsGo(String name) throws IOException {
        start(EarlierHomesIT.copyOf(name));

        assertThat(lastJob("drawing").done().path("images")).hasSize(3);
        assertThat(gallery("drawing")).hasSize(3);
        assertThat(servers.drawings())
                .filteredOn(request -> request.text().contains("heron, cinematic lighting"))
                .extracting(request ->
                        request.header("Authorization") + " " + request.json().path("steps"))
                .containsExactly(typedPassword() + " 7", typedPassword() + " 7");
        assertThat(lastJob("auditing").done().path("images")).hasSize(2);
        assertThat(gallery("auditing"))
                .allMatch(image -> image.at("/audit/score").isNumber());
        assertThat(lastJob("paying").ended().at("/error/code").asText()).isEqualTo("maybe_billed");
        assertThat(Stream.of("editing", "repeating", "going", "sweeping"))
                .allSatisfy(
                        user -> assertThat(lastJob(user).done().path("images")).hasSize(1));
        assertThat(gallery("repeating").findValuesAsText("words")).containsExactly("a lynx", "a lynx");
        assertThat(gallery("going").at("/0/prompt").asText()).isEqualTo("a stoat, cinematic lighting");
        assertThat(servers.requests("POST /v1/images/.*")).isEmpty();
        assertThat(llm.asked).noneMatch(asked -> asked.input().contains("heron"));

        assertThat(lastJob("pulling").json().path("command").asText()).endsWith("?token=********");
        Background.soon().until(() -> Stream.of("made-up-token", "wombat").noneMatch(easel.storedText()::contains));
    }

    /** Writes {@code homes/NAME} for {@code -Dfixture=NAME}, with the program at {@code -Deasel.jar} or else this one. */
    @Test
    @EnabledIfSystemProperty(named = "fixture", matches = ".+")
    void writeFixture() throws Exception {
        Path home = Files.createDirectory(Path.of("src/test/resources/homes", System.getProperty("fixture"))
                .toAbsolutePath());
        start(home);
        Submitted.of(easel.admin("pulling"), "img:pull " + servers.url() + "/api/download/models/1?token=made-up-token")
                .ended();
        easel.admin("regretting")
                .delete("/api/images/" + submit("regretting", "img a wombat").picture())
                .ok();
        submit("repeating", "img -p -a a lynx").done();
        submit("going", "img:p a stoat").done();
        submit("drawing", "img:set stp=7").done();

        CountDownLatch audits = new CountDownLatch(2);
        llm.judge = asked -> {
            audits.countDown();
            await().forever().until(() -> audits.getCount() > 0);
            return FakeLlm.verdict(asked, line -> "yes", 0);
        };
        CallGate engine = new CallGate();
        submit("auditing", "img ge=o n=2 a crane");
        audits.await();
        servers.interception = engine;
        submit("paying", "img ge=o -p -a an owl");
        engine.next();
        submit("drawing", "img -a n=3 auth=me:typed-password a heron");
        engine.next().pass();
        engine.next();
        String picture = Pictures.base64Png(TestPictures.gradient(64, 64));
        easel.admin("editing")
                .post("/api/jobs", Map.of("message", "img:edit -a snow", "images", List.of(picture)))
                .ok();
        submit("repeating", "img:again");
        submit("going", "img:go");
        submit("sweeping", "img -p cs={!3|5} a hare");
        easel.kill();

        // This takes in the log and drops the free pages, but leaves every row as it is.
        easel.execute("VACUUM");
        try (Stream<Path> files = Files.list(home)) {
            for (Path file : files.filter(Files::isRegularFile)
                    .filter(any -> !any.endsWith("easel.db"))
                    .toList()) {
                Files.delete(file);
            }
        }
        assertThat(home.resolve("easel.db")).isNotEmptyFile();
    }

    /** The model is reached as a cloud's, so that an audit that is held does not hold the GPU. */
    private void start(Path home) throws IOException {
        easel = new RunningEasel(
                home,
                RunningEasel.merged(
                        servers.settings(),
                        Map.of(
                                "EASEL_SECRET_KEY", "the-fixtures-secret",
                                "EASEL_ENGINE", "forge",
                                "EASEL_GEMINI_URL", llm.url(),
                                "EASEL_LLM", "gemini:writer",
                                "EASEL_VISION_LLM", "gemini:seer")));
    }

    private Submitted submit(String user, String message) {
        return Submitted.of(easel.admin(user), message);
    }

    private Submitted lastJob(String user) {
        return Submitted.newestOf(easel.admin(user));
    }

    private JsonNode gallery(String user) {
        return easel.admin(user).gallery();
    }

    private static String typedPassword() {
        return "Basic " + TestPictures.base64("me:typed-password".getBytes(UTF_8));
    }
}
