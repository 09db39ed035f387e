package dev.easel.app.chat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The inlet under wrk, which must be on the path. {@code -Dpipelines.url} names the inlet of a pass-through filter on an
 * Open WebUI Pipelines server, and {@code -Dpipelines.key} its key.
 */
class FilterBenchmark {
    private static final String INLET = "/v1/easel-filter/filter/inlet";

    @TempDir
    Path folder;

    private record Load(double perSecond, double p99Millis) {}

    @Test
    void besidePipelines() throws Exception {
        String peer = System.getProperty("pipelines.url", "");
        org.junit.jupiter.api.Assumptions.assumeFalse(peer.isEmpty(), "No -Dpipelines.url");
        try (RunningEasel easel = start()) {
            for (int bytes : new int[] {3500, 120_000}) {
                wrk(easel.url() + INLET, RunningEasel.KEY, bytes, 16, 20);
                for (int round = 0; round < 2; round++) {
                    Load theirs = wrk(peer, System.getProperty("pipelines.key"), bytes, 16, 5);
                    Load ours = wrk(easel.url() + INLET, RunningEasel.KEY, bytes, 16, 5);
                    System.out.printf(
                            "%s bytes: Pipelines %.0f/s, Easel %.0f/s, ratio %.1f%n",
                            bytes, theirs.perSecond, ours.perSecond, ours.perSecond / theirs.perSecond);
                }
            }
        }
    }

    @Test
    void whileTheLocalEngineDraws() throws Exception {
        try (RunningEasel easel = start()) {
            wrk(easel.url() + INLET, RunningEasel.KEY, 3500, 16, 20);
            Map<Integer, Load> idle = new TreeMap<>();
            for (int connections : new int[] {1, 16}) {
                idle.put(connections, wrk(easel.url() + INLET, RunningEasel.KEY, 3500, connections, 8));
            }
            Submitted job = easel.submit("painter", "img mdl=sketch sz=512 stp=150 n=16 -p -a city");
            Background.soon()
                    .until(() -> job.json().at("/progress/text").asText().contains("step"));
            for (int connections : idle.keySet()) {
                Load busy = wrk(easel.url() + INLET, RunningEasel.KEY, 3500, connections, 8);
                System.out.printf(
                        "p99 at %s connections: idle %.2f ms, drawing %.2f ms, ratio %.1f%n",
                        connections,
                        idle.get(connections).p99Millis,
                        busy.p99Millis,
                        busy.p99Millis / idle.get(connections).p99Millis);
            }
            assertThat(job.json().path("status").asText()).isEqualTo("running");
            easel.chat("painter", "img:cancel");
        }
    }

    @Test
    void largeChatsAtOnce() throws Exception {
        byte[] body = Json.bytes(Json.tree(Map.of(
                "body",
                ChatReply.request(
                        TestPictures.withFiles("What is this?", Collections.nCopies(10, new byte[3_750_000])), true))));
        try (RunningEasel easel = start()) {
            for (int count : new int[] {1, 4, 16}) {
                List<CompletableFuture<Integer>> replies = Stream.generate(() -> Background.start(() -> easel.nobody()
                                .send("POST", INLET, body, HttpResponse.BodyHandlers.discarding())
                                .statusCode()))
                        .limit(count)
                        .toList();
                assertThat(replies).extracting(CompletableFuture::join).containsOnly(200);
                System.out.printf(
                        "%s chats of %s at once: peak %s MB%n",
                        count, Text.bytes(body.length), easel.megabytes("VmHWM"));
            }
        }
    }

    private static RunningEasel start() throws IOException {
        return new RunningEasel(Map.of(RunningEasel.AS_SHIPPED, ""));
    }

    private Load wrk(String url, String key, int bytes, int connections, int seconds) throws IOException {
        assertThat(url).as("Load goes to this machine only").startsWith("http://127.0.0.1:");
        Files.write(folder.resolve("chat.json"), chat(bytes));
        Files.writeString(folder.resolve("post.lua"), """
                wrk.method = "POST"
                wrk.body = io.open("chat.json"):read("*a")
                wrk.headers["Content-Type"] = "application/json"
                wrk.headers["Authorization"] = "Bearer " .. os.getenv("KEY")
                done = function(all, latency)
                  local errors = all.errors.status + all.errors.read + all.errors.write + all.errors.timeout
                  print(string.format("[%f, %f, %d]", all.requests * 1e6 / all.duration, latency:percentile(99) / 1000, errors))
                end
                """);
        Process wrk = Child.isolated(
                        List.of("wrk", "-t1", "-c" + connections, "-d" + seconds, "-s", "post.lua", url),
                        Map.of("KEY", key))
                .directory(folder.toFile())
                .start();
        JsonNode result = Json.parse(
                new String(wrk.getInputStream().readAllBytes(), UTF_8).strip().replaceFirst("(?s).*\n", ""));
        assertThat(result.path(2).asInt(-1)).as("failed requests").isZero();
        return new Load(result.get(0).asDouble(), result.get(1).asDouble());
    }

    /** Short questions and long answers, with the quotes, line breaks and accents that JSON has to escape or encode. */
    private static byte[] chat(int bytes) {
        ObjectNode request = Json.object();
        request.putObject("user")
                .put("id", "u1")
                .put("name", "User")
                .put("email", "user@example.com")
                .put("role", "user");
        ObjectNode body = request.putObject("body").put("model", "gemma3:4b").put("stream", true);
        body.putObject("metadata").put("chat_id", "c1").put("message_id", "m1");
        while (Json.bytes(request).length < bytes - 800) {
            body.withArray("messages")
                    .addObject()
                    .put("role", "user")
                    .put("content", "Is the harbour's café open in winter, and how do I get there from the station?");
            body.withArray("messages")
                    .addObject()
                    .put("role", "assistant")
                    .put(
                            "content",
                            "It opens at nine on weekdays. From the station, take the \"harbour\" bus for six stops, then follow the sea wall north until you see the blue door.\n\n"
                                    .repeat(10));
        }
        return Json.bytes(request);
    }
}
