package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.easel.base.Cancellation;
import dev.easel.base.Pictures;
import dev.easel.base.Text;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.FakeServer;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.Color;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the service adds to a job, and what it holds. Memory is read from Linux's {@code /proc}. */
class PipelineBenchmark {
    private static final Map<String, String> SHIPPED = Map.of(RunningEasel.AS_SHIPPED, "");
    private static final int ROUNDS = 7;

    @AutoClose
    final FakeEngines engine = new FakeEngines();

    @AutoClose
    final FakeLlm llm = new FakeLlm();

    @Test
    void againstCallingTheStandInsDirectly() throws Exception {
        Random random = new Random(1);
        engine.imageBase64 = Pictures.base64Png(TestPictures.painted(
                1024, 1024, (x, y) -> new Color(x / 5, y / 5, 100).getRGB() + (random.nextInt() & 0x070707)));
        AtomicLong delay = new AtomicLong();
        engine.interception = request -> waited(delay, true);
        Function<FakeLlm.Asked, String> writer = llm.writer;
        Function<FakeLlm.Asked, String> judge = llm.judge;
        llm.writer = asked -> waited(delay, writer.apply(asked));
        llm.judge = asked -> waited(delay, judge.apply(asked));
        try (RunningEasel easel = new RunningEasel(RunningEasel.merged(
                SHIPPED,
                Map.of(
                        "EASEL_FORGE_URL",
                        engine.url(),
                        "EASEL_OLLAMA_URL",
                        llm.url(),
                        "EASEL_LLM",
                        "ollama:writer",
                        "EASEL_VISION_LLM",
                        "ollama:seer")))) {
            for (String command : List.of("img ge=f -p -a a fox", "img ge=f a fox")) {
                delay.set(0);
                IntStream.range(0, 20).forEach(warming -> easel.chat("user", command));
                engine.forgetRequests();
                llm.forgetRequests();
                assertThat(easel.chat("user", command).size()).isEqualTo("1024x1024");
                List<Runnable> calls = Stream.concat(replays(engine, FakeEngines.DRAW), replays(llm, FakeLlm.CHAT))
                        .toList();
                Http chat = easel.as("user").inChat("chat");
                delay.set(2000);
                double[][] millis = new double[2][ROUNDS];
                for (int round = 0; round < ROUNDS; round++) {
                    millis[0][round] = millisOf(() -> calls.forEach(Runnable::run));
                    millis[1][round] =
                            millisOf(() -> chat.post("/v1/chat/completions", ChatReply.request(command, true)));
                }
                Stream.of(millis).forEach(Arrays::sort);
                System.out.printf(
                        "`%s`, %s calls, a PNG of %s: directly %.0f ms, through Easel %.0f ms, %.1f%% more%n",
                        command,
                        calls.size(),
                        Text.bytes(engine.imageBase64.length() * 3L / 4),
                        millis[0][ROUNDS / 2],
                        millis[1][ROUNDS / 2],
                        100 * (millis[1][ROUNDS / 2] / millis[0][ROUNDS / 2] - 1));
            }
        }
    }

    @Test
    void idleMemoryAndFiveHundredStreams() throws Exception {
        try (RunningEasel easel = new RunningEasel(RunningEasel.merged(SHIPPED, engine.settings()))) {
            easel.chat("first", "img ge=f fox");
            System.out.printf("Idle after one picture on Forge: %s MB%n", easel.megabytes("VmRSS"));
            CountDownLatch released = new CountDownLatch(1);
            engine.interception = request -> released.await(5, TimeUnit.MINUTES);
            List<CompletableFuture<ChatReply>> streams = IntStream.range(0, 500)
                    .mapToObj(index -> Background.start(() -> easel.chat("user" + index % 50, "img ge=f -p -a fox")))
                    .toList();
            await().atMost(Duration.ofMinutes(2))
                    .until(() -> easel.nobody()
                            .with("Accept", "text/plain")
                            .get("/q/metrics")
                            .text()
                            .contains("easel_jobs_waiting 499"));
            Thread.sleep(20_000);
            long holding = easel.megabytes("VmRSS");
            released.countDown();

            assertThat(streams)
                    .allSatisfy(stream -> assertThat(stream.join().pngs()).hasSize(1));
            Thread.sleep(65_000);
            System.out.printf(
                    "500 streams held for 20 s, and all got their picture: %s MB then, %s MB a minute later%n",
                    holding, easel.megabytes("VmRSS"));
        }
    }

    @Test
    void memoryOverTwoThousandPictures() throws Exception {
        try (RunningEasel easel = new RunningEasel(SHIPPED)) {
            TinyCheckpoint.write(easel.home.resolve("models/noise.safetensors"));
            TinyCheckpoint.writeVocabulary(easel.home.resolve("models/tokenizer"));
            List<Long> readings = new ArrayList<>();
            for (int round = 1; round <= 125; round++) {
                assertThat(easel.chat(
                                        "user",
                                        "img mdl=sketch n=16 sz=%s stp=1 cs=1 -p -a city %s"
                                                .formatted(32 + round % 3 * 16, round))
                                .pngs())
                        .hasSize(16);
                assertThat(easel.chat("user", "img mdl=noise sz=32 stp=1 cs=1 -p -a city")
                                .pngs())
                        .hasSize(1);
                if (round % 25 == 0) {
                    readings.add(easel.megabytes("VmRSS"));
                }
            }
            System.out.printf(
                    "Resident MB after each 400 of 2,000 pictures, with 250 changes of model: %s%n", readings);
        }
    }

    private static Stream<Runnable> replays(FakeServer server, String pattern) {
        return server.requests(pattern).stream()
                .map(request -> () -> new Http(server.url(), Map.of())
                        .post(request.line().substring("POST ".length()), request.bytes()));
    }

    private static <T> T waited(AtomicLong millis, T result) {
        new Cancellation().sleep(Duration.ofMillis(millis.get()));
        return result;
    }

    private static double millisOf(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e6;
    }
}
