package dev.easel.app.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.Background;
import dev.easel.testing.CallGate;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.FakeBucket;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Postgres;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Two nodes on PostgreSQL and an S3 server, each with an engine of its own. The first is a home that was moved in. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ClusterContract {

    @AutoClose
    final FakeEngines firstEngine = new FakeEngines();

    @AutoClose
    final FakeEngines secondEngine = new FakeEngines();

    @AutoClose
    RunningEasel first;

    @AutoClose
    RunningEasel second;

    private Map<String, String> cluster;
    private Submitted unfinished;
    private String moved;

    abstract String startS3() throws Exception;

    @BeforeAll
    void start() throws Exception {

        cluster = RunningEasel.merged(
                FakeBucket.settings(startS3(), "pictures/"),
                Map.of(
                        "EASEL_DB_URL",
                        Postgres.newDatabase(),
                        "EASEL_SECRET_KEY",
                        "the-clusters-secret",
                        "EASEL_ENHANCED_PROMPT",
                        "off",
                        "EASEL_QUALITY_AUDIT",
                        "off"));
        Path home = Child.scratch("moved");
        try (RunningEasel alone = new RunningEasel(home, firstEngine.settings())) {
            alone.chat("old", "img:set openai_auth=a-saved-key");
            alone.chat("old", "img ge=f Café");
            CallGate engine = new CallGate();
            firstEngine.interception = engine;
            unfinished = Submitted.of(alone.as("waiting"), "img ge=f auth=me:password fox");
            engine.next();
            assertThat(migrate(home)).contains("./easel stop");
            alone.kill();
        }
        migrate(home);
        moved = migrate(home);
        firstEngine.reset();
        first = new RunningEasel(
                home,
                RunningEasel.merged(
                        cluster, Map.of("EASEL_FORGE_URL", firstEngine.url(), "EASEL_OPENAI_URL", firstEngine.url())));
        second = new RunningEasel(RunningEasel.merged(
                cluster,
                Map.of(
                        "EASEL_FORGE_URL",
                        secondEngine.url(),
                        "EASEL_COMFYUI_URL",
                        secondEngine.url(),
                        "EASEL_NODE_ENGINES",
                        "forge,comfyui,openai")));
        new Submitted(first.as("waiting"), unfinished.id()).ended();
    }

    @BeforeEach
    void reset() {
        firstEngine.reset();
        secondEngine.reset();
    }

    @Test
    void aMovedHomeHasItsPicturesKeysAndUnfinishedJobs() {
        assertThat(moved).contains("1 pictures", "re-encrypted");
        JsonNode pictures = second.as("old").get("/api/images?q=cafe").ok().path("items");
        assertThat(pictures).hasSize(1);
        assertThat(second.withoutKey()
                        .get(pictures.at("/0/url").asText())
                        .picture()
                        .getWidth())
                .isEqualTo(48);
        assertThat(new Submitted(second.as("waiting"), unfinished.id()).done().path("images"))
                .hasSize(1);

        second.chat("old", "img ge=o owl");
        assertThat(firstEngine.lastLogin()).isEqualTo("Bearer a-saved-key");
    }

    @Test
    void theNodeWithTheEngineDrawsAndTheNodeWithTheChatHearsOfIt() {
        assertThat(first.chat("user", "img ge=c fox").pngs()).hasSize(1);
        assertThat(secondEngine.requests("POST /prompt")).hasSize(1);

        ChatReply local = second.chat("user", "img ge=l sz=64 stp=2 sea");
        assertThat(local.statuses()).containsSubsequence("Drawing: step 1/2", "Drawing: step 2/2");
        assertThat(first.chat("user", "img ge=g fox").content()).contains("Gemini has no address");
    }

    @Test
    void valvesAndDeletionsAreShared() {
        first.chat("sharer", "img:set steps=7");
        first.setAdminValves(Map.of("max_steps", 50));
        assertThat(second.plan("sharer", "img fox").at("/images/0/steps").asInt())
                .isEqualTo(7);
        assertThat(second.chat("sharer", "img stp=51 fox").content()).contains("`max_steps` is 50");

        JsonNode image = Submitted.of(first.as("sharer"), "img ge=f fox").done().at("/images/0");
        String path = "/api/images/" + image.path("id").asText();
        assertThat(first.as("sharer").get(path + "/thumbnail").status()).isEqualTo(200);
        second.as("sharer").delete(path).ok();
        assertThat(first.withoutKey().get(image.path("url").asText()).status()).isEqualTo(404);
    }

    @Test
    void aJobIsCancelledFromAnotherNode() {
        secondEngine.comfyFinishes = false;
        Submitted job = Submitted.of(first.as("canceller"), "img ge=c fox");
        Background.soon().until(() -> !secondEngine.requests("POST /prompt").isEmpty());

        first.chat("canceller", "img:cancel");

        assertThat(job.ending()).isEqualTo("cancelled");
    }

    @Test
    void whenANodeIsKilledInMidJobTheOtherFinishesIt() throws Exception {
        CallGate firstCalls = new CallGate();
        CallGate secondCalls = new CallGate();
        firstEngine.interception = firstCalls;
        secondEngine.interception = secondCalls;
        // Only the second node has ComfyUI, so this keeps it busy and the batch goes to the first.
        Submitted.of(second.as("blocker"), "img ge=c wait");
        CallGate.Call blocking = secondCalls.next();
        CompletableFuture<ChatReply> chat = Background.start(() -> second.chat("survivor", "img ge=f n=3 fox"));
        firstCalls.next().pass();
        firstCalls.next();

        first.kill();
        secondEngine.interception = request -> true;
        blocking.pass();

        assertThat(chat.join().pngs()).hasSize(3);
        assertThat(secondEngine.requests("POST /sdapi/v1/txt2img")).hasSize(2);
        assertThat(second.as("survivor").gallery()).hasSize(3);
        first.start();
    }

    @Test
    void aNodeWithAnotherSecretKeyOrAWrongPasswordSaysSoAndStaysOut() throws IOException {
        assertThatThrownBy(() -> new RunningEasel(RunningEasel.merged(cluster, Map.of("EASEL_SECRET_KEY", "another"))))
                .hasMessageContaining("another secret key");
        assertThatThrownBy(
                        () -> new RunningEasel(RunningEasel.merged(cluster, Map.of("EASEL_DB_PASSWORD", "mistyped"))))
                .hasMessageContaining("PostgreSQL cannot be opened")
                .hasMessageNotContaining("mistyped");
        assertThat(first.log()).doesNotContain("of+the", "made-up-too");
    }

    private String migrate(Path home) throws IOException {
        Process process = Child.isolated(
                        List.of(Path.of("easel").toAbsolutePath().toString(), "migrate"),
                        RunningEasel.merged(cluster, Map.of("EASEL_HOME", home.toString(), "EASEL_OFFLINE", "true")))
                .redirectErrorStream(true)
                .start();
        return new String(process.getInputStream().readAllBytes(), UTF_8);
    }
}
