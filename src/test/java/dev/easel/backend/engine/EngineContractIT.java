package dev.easel.backend.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.easel.base.Pictures;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeServer;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What every engine on another server owes, whatever that server does. */
class EngineContractIT extends ServiceTest {
    private static final List<String> ENGINES = List.of("forge", "automatic1111", "comfyui", "openai", "gemini");
    private static final Set<String> PAID = Set.of("openai", "gemini");

    enum Fault {
        WRONG_KEY(
                "refused .*HTTP 401",
                request -> request.reply(
                        401, "{\"error\": {\"message\": \"Bad key %s\"}}".formatted(request.header("x-goog-api-key")))),
        LONG_RATE_LIMIT(
                "limiting requests.*again in 600 s",
                request -> request.with("Retry-After", 600).reply(429, "{}")),
        SERVER_ERROR(
                "failed \\(HTTP 500: out of memory\\). Try again",
                request -> request.reply(500, "{\"message\": \"out of memory\"}")),
        PROXY_PAGE("HTML page.*Check", request -> request.reply(200, "<html><script>alert(1)</script></html>")),
        PROXY_ERROR("HTTP 504, an HTML page", request -> request.reply(504, "<html>Gateway Timeout</html>")),
        STALL("timed out.*generation_timeout", request -> Thread.sleep(3000)),
        CUT_BODY("broke before its reply was whole", request -> request.replyCut(200, new byte[1000], 10)),
        OVERSIZED("too large.*smaller", request -> {
            request.exchange().sendResponseHeaders(200, 0);
            for (int megabyte = 0; megabyte < 110; megabyte++) {
                request.exchange().getResponseBody().write(new byte[1_000_000]);
            }
        });

        final String message;

        @SuppressWarnings("ImmutableEnumChecker") // The lambdas hold no state.
        final FakeServer.Route route;

        Fault(String message, FakeServer.Route route) {
            this.message = message;
            this.route = route;
        }
    }

    @BeforeEach
    void reset() {
        pointAt(servers.url());
        easel.setAdminValves(Map.of("generation_timeout", 60));
    }

    static List<String> engines() {
        return ENGINES;
    }

    static Stream<Arguments> faults() {
        return ENGINES.stream().flatMap(engine -> Stream.of(Fault.values()).map(fault -> Arguments.of(engine, fault)));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aFaultIsNamedAndNotRetried(String engine, Fault fault) {
        easel.setAdminValves(Map.of("generation_timeout", fault == Fault.STALL ? 1 : 60));
        servers.interception = request -> {
            fault.route.answer(request);
            return false;
        };
        boolean billed = PAID.contains(engine) && fault != Fault.WRONG_KEY && fault != Fault.LONG_RATE_LIMIT;
        String said = assertFailsAndRecovers(engine, fault.message, 1);
        assertThat(said.contains("may have been billed")).as(said).isEqualTo(billed);
        if (fault == Fault.CUT_BODY) {
            assertThat(said.contains("Try again")).as(said).isNotEqualTo(billed);
        }
        if (PAID.contains(engine)) {
            assertThat(easel.select("SELECT state || ' ' || (cost > 0) FROM ledger ORDER BY id DESC LIMIT 2"))
                    .containsExactly("listed 1", billed ? "sent 1" : "refused 0");
        }
    }

    @ParameterizedTest
    @MethodSource("engines")
    void aRefusedConnectionNamesTheValve(String engine) throws IOException {
        pointAt(Child.deadAddress());
        assertFailsAndRecovers(engine, "cannot be reached.*_url", 0);
    }

    @ParameterizedTest
    @MethodSource("engines")
    void whatIsNoPictureIsNamed(String engine) {
        servers.imageBase64 = "not*base64!!!xyz";
        assertFailsAndRecovers(engine, "image that cannot be read", 1);
        servers.imageBase64 = null;
        assertFailsAndRecovers(engine, "returned no image", 1);
        servers.imageBase64 = TestPictures.base64(Pictures.png(new BufferedImage(8, 8, BufferedImage.TYPE_INT_RGB)));
        if (PAID.contains(engine)) {
            ChatReply kept = easel.chat("user", "img ge=" + engine + " fox");
            assertThat(kept.size()).isEqualTo("8x8");
            assertThat(kept.content()).contains("blank image", "so it is kept");
        } else {
            assertFailsAndRecovers(engine, "blank image.*Try another", 1);
        }
    }

    @ParameterizedTest
    @MethodSource("engines")
    void aShortRateLimitIsWaitedOutAndAJpegBecomesAPng(String engine) throws IOException {
        servers.imageBase64 = TestPictures.base64(TestPictures.encode(TestPictures.gradient(48, 32), "jpeg"));
        servers.interception = request -> {
            servers.interception = next -> true;
            request.with("Retry-After", 0).reply(429, "{}");
            return false;
        };
        assertThat(Decoder.formatOf(
                        easel.chat("user", "img ge=" + engine + " fox").pngs().get(0)))
                .isEqualTo("PNG");
        assertThat(servers.drawings()).hasSize(2);
    }

    @ParameterizedTest
    @MethodSource("engines")
    void severalPicturesComeFromOneCommand(String engine) {
        ChatReply reply = easel.chat("user", "img n=3 ge=" + engine + " fox");
        assertThat(reply.pngs()).hasSize(3);
        assertThat(reply.citationNames()).contains("DETAILS 1", "DETAILS 3");
    }

    @ParameterizedTest
    @MethodSource("engines")
    void cancellingStopsOurJobAndNobodyElses(String engine) {
        boolean billed = PAID.contains(engine);
        for (boolean ours : List.of(true, false)) {
            CountDownLatch over = new CountDownLatch(1);
            servers.oursIsRunning = ours;
            servers.comfyFinishes = false;
            servers.interception = request -> engine.equals("comfyui") || over.await(1, TimeUnit.MINUTES);
            Submitted job = easel.submit("user", "img ge=" + engine + " fox");
            await().until(() -> !servers.requests(engine.equals("comfyui") ? "GET /history/job" : FakeEngines.DRAW)
                    .isEmpty());

            job.cancel();
            // A cloud's picture is paid for, so the job waits for it.
            if (billed) {
                over.countDown();
            }

            await().until(() -> job.json().path("status").asText().equals("cancelled"));
            assertThat(servers.requests("POST .*/interrupt")).hasSize(ours && !billed ? 1 : 0);
            over.countDown();
            // Forge's abandoned task must be seen to end before the stand-in calls another task active.
            await().during(Duration.ofMillis(600)).until(() -> true);
            servers.reset();
        }
        assertThat(easel.chat("user", "img ge=" + engine + " fox").size()).isEqualTo("48x32");
    }

    private static String assertFailsAndRecovers(String engine, String message, int calls) {
        ChatReply failed = easel.chat("user", "img ge=" + engine + " fox");
        assertThat(failed.content()).containsPattern("❌ .*" + message).doesNotContain("admins-", "<script");
        assertThat(failed.lastStatus()).isEqualTo("Failed");
        assertThat(servers.drawings()).hasSize(calls);

        servers.reset();
        pointAt(servers.url());
        easel.setAdminValves(Map.of("generation_timeout", 60));
        assertThat(easel.chat("user", "img ge=" + engine + " fox").size()).isEqualTo("48x32");
        servers.reset();
        return failed.content();
    }

    private static void pointAt(String url) {
        easel.setAdminValves(
                Map.of("forge_url", url, "comfyui_url", url + "/", "openai_url", url + "/v1", "gemini_url", url));
    }
}
