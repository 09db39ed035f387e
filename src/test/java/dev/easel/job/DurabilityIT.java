package dev.easel.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.Background;
import dev.easel.testing.CallGate;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.Effort;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DurabilityIT extends ServiceTest {

    private final CallGate engine = new CallGate();

    @BeforeAll
    static void start() throws IOException {
        share("max_images: 20");
    }

    @BeforeEach
    void reset() {
        servers.interception = engine;
    }

    @Test
    void afterAKillABatchGoesOnWhereItWasAndAPaidCallIsReportedNotRepeated() throws Exception {
        Submitted batch = easel.submit("killed", "img n=3 auth=me:typed-password fox");
        engine.next().pass();
        engine.next();
        Submitted paid = easel.submit("killed", "img ge=o owl");
        engine.next();

        easel.kill();
        assertThat(easel.storedText()).doesNotContain("typed-password");
        servers.reset();
        easel.start();

        assertThat(batch.done().path("images")).hasSize(3);
        assertThat(batch.json().path("warnings").toString()).contains("resumed it");
        assertThat(paid.failure()).contains("may have been billed");
        assertThat(servers.drawings())
                .hasSize(2)
                .allSatisfy(request -> assertThat(request.header("Authorization"))
                        .endsWith(TestPictures.base64("me:typed-password".getBytes(UTF_8))));
        assertThat(easel.as("killed").gallery()).hasSize(3);
    }

    @Test
    void aJobThatCrashesTheServiceOnAFallbackEngineFailsAfterFiveTries() throws Exception {
        easel.setAdminValves(Map.of("comfyui_url", Child.deadAddress(), "fallback_engines", List.of("forge")));
        Submitted job = easel.submit("crashing", "img ge=comfyui fox");
        engine.next();
        easel.kill();
        // In place of three more restarts.
        easel.execute("UPDATE jobs SET deaths = 3 WHERE id = ?", job.id());
        easel.start();
        engine.next();
        easel.kill();
        servers.reset();
        easel.start();

        assertThat(job.failure()).contains("died 5 times");
        assertThat(servers.drawings()).isEmpty();
    }

    @Test
    void aStopWaitsForAPaidCallRequeuesTheRestAndTellsTheChat() throws Exception {
        CompletableFuture<ChatReply> chat = Background.start(() -> easel.chat("stopped", "img fox"));
        engine.next();
        Submitted paid = easel.submit("payer", "img ge=o owl");
        CallGate.Call paidCall = engine.next();

        Thread stopping = new Thread(easel::close);
        stopping.start();
        Background.soon()
                .until(() -> !servers.requests("POST /sdapi/v1/interrupt").isEmpty());
        paidCall.pass();
        stopping.join();
        assertThat(chat.join().content()).contains("Your job is kept");
        servers.reset();
        easel.start();

        assertThat(paid.done().path("images")).hasSize(1);
        Background.soon()
                .until(() -> easel.chat("stopped", "img:history").pngs().size() == 1);
        assertThat(servers.requests("POST /v1/images/.*")).isEmpty();
    }

    @Test
    void aBatchOfTwentyLetsOthersThroughAndEachSeesTheirPlace() throws Exception {
        Submitted batch = easel.submit("greedy", "img n=20 fox");
        CallGate.Call first = engine.next();
        Submitted more = easel.submit("greedy", "img wolf");
        Submitted single = easel.submit("modest", "img owl");
        assertThat(List.of(
                        single.json().path("place").asInt(),
                        more.json().path("place").asInt()))
                .containsExactly(1, 2);
        try (Stream<String> lines = easel.as("third").inChat("chat").stream("img hare")) {
            assertThat(lines.filter(line -> line.contains("Waiting"))
                            .findFirst()
                            .orElseThrow())
                    .contains("place 2 in the queue");
        }

        first.pass();
        for (String expected : List.of("owl", "hare", "fox")) {
            CallGate.Call call = engine.next();
            assertThat(call.prompt()).isEqualTo(expected);
            servers.interception = expected.equals("fox") ? request -> true : engine;
            call.pass();
        }

        assertThat(batch.done().path("images")).hasSize(20);
        more.done();
        assertThat(servers.drawings()).hasSize(23);
    }

    @Test
    void pastTheCapAJobIsRefusedAtOnceAndCancellingMakesRoom() throws Exception {
        easel.setAdminValves(Map.of("max_queued_jobs", 2));
        Http user = easel.as("capped");
        Submitted running = Submitted.of(user, "img fox");
        engine.next();
        Submitted waiting = Submitted.of(user, "img owl");

        Http.Result refused = user.submit("img hare");
        assertThat(refused.status()).isEqualTo(429);
        assertThat(refused.text()).contains("2 unfinished jobs", "max_queued_jobs");

        assertThat(user.delete("/api/jobs/" + waiting.id()).ok().path("status").asText())
                .isEqualTo("cancelled");
        Submitted next = Submitted.of(user, "img hare");
        user.delete("/api/jobs/" + running.id()).ok();
        assertThat(running.ending()).isEqualTo("cancelled");
        engine.next().pass();
        next.done();
    }

    @Test
    void aWaitingJobBuildsOnThePictureThatWasLastWhenItWasSent() throws Exception {
        Submitted fox = easel.submit("iterating", "img fox");
        engine.next().pass();
        fox.done();
        easel.submit("iterating", "img owl");
        CallGate.Call owl = engine.next();
        Submitted again = easel.submit("iterating", "img:again");
        servers.interception = request -> true;
        owl.pass();

        assertThat(again.done().path("citations").toString()).contains("fox").doesNotContain("owl");
    }

    @Test
    void theJobsOfTwentyUsersComeThroughKills() throws Exception {
        int kills = Effort.of(2, 10);
        // The engine answers only so many calls, so that every kill finds work left, at a different point of a job.
        Semaphore allowed = new Semaphore(0);
        servers.interception = request -> allowed.tryAcquire(2, TimeUnit.MINUTES);
        List<Submitted> jobs = IntStream.range(0, 20 * kills)
                .mapToObj(index -> easel.submit("user" + index % 20, "img fox " + index))
                .toList();
        Random random = new Random(5);
        for (int kill = 0; kill < kills; kill++) {
            allowed.release(18);
            await().atMost(Duration.ofMinutes(2))
                    .pollInterval(Duration.ofMillis(2))
                    .until(() -> allowed.availablePermits() == 0);
            Thread.sleep(random.nextInt(30));
            easel.kill();
            easel.start();
        }
        allowed.release(1000);

        List<String> delivered = jobs.stream()
                .flatMap(job -> Json.items(job.done().path("images")))
                .map(image -> image.path("id").asText())
                .toList();
        List<JsonNode> stored = IntStream.range(0, 20)
                .boxed()
                .flatMap(user -> Json.items(easel.as("user" + user).gallery()))
                .toList();
        assertThat(stored)
                .extracting(image -> image.path("id").asText())
                .hasSize(jobs.size())
                .containsExactlyInAnyOrderElementsOf(delivered);
        assertThat(stored).extracting(image -> image.path("words").asText()).doesNotHaveDuplicates();
        assertThat(easel.pictureFiles())
                .extracting(file -> file.getFileName().toString())
                .containsExactlyInAnyOrderElementsOf(easel.select("SELECT id || '.png' FROM images"));
        assertThat(easel.pictureFiles())
                .allSatisfy(file -> assertThat(
                                Decoder.decode(Files.readAllBytes(file)).getWidth())
                        .isEqualTo(48));
    }
}
