package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Resources;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeHub;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyJudge;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The embedded judge in the service. Its weights are random, so the stand-in vision model decides every ranking. */
class JudgeIT extends ServiceTest {

    @AutoClose
    static FakeHub hub = new FakeHub();

    @BeforeAll
    static void start(@TempDir Path published) throws Exception {
        try (Stream<Path> files = Files.list(TinyJudge.writeClip(published))) {
            for (Path file : files.toList()) {
                String path = "yuvalkirstain/PickScore_v1/resolve/main/" + file.getFileName();
                hub.serveSmall(path, Files.readAllBytes(file));
            }
        }
        startOwn(
                "size: 64, quality_audit:, llm:, ollama_url:, openai_llm_url: '%s'".formatted(llm.url()),
                Map.of("HF_ENDPOINT", hub.url()));
        TinyJudge.writeSigLip(easel.home.resolve("judge/siglip"));
    }

    @BeforeEach
    void reset() {
        easel.setAdminValves(Map.of("judge", "pickscore"));
    }

    @Test
    void withNoLlmTheJudgeIsDownloadedAndScoresMatchAndQuality() {
        ChatReply reply = easel.chat("new", "img a red circle");

        assertThat(reply.content()).doesNotContain("⚠️");
        assertThat(reply.citation("SCORE"))
                .containsPattern("Match \\d+, quality \\d+")
                .contains("Judged by `pickscore` (embedded), `siglip` (embedded)");
        JsonNode stored = easel.as("new").gallery().path(0);
        assertThat(audit(easel.as("new"), "img:audit", Map.of("picture", stored.path("id")))
                        .path("audit"))
                .isEqualTo(stored.path("audit"));
    }

    @Test
    void withoutClipSigLipStandsInAndTheHubIsAskedOnce() {
        easel.setAdminValves(Map.of("judge", "clip"));

        ChatReply reply = easel.chat("user", "img n=2 sea");

        assertThat(reply.pngs()).hasSize(2);
        assertThat(reply.citation("SCORE")).containsPattern("Match \\d+").contains("Judged by `siglip` (embedded)");
        assertThat(easel.admin("keeper").get("/api/status").text()).contains("`clip` is not downloaded");
        assertThat(hub.requests(".*clip-ViT-B-32.*")).hasSize(1);
    }

    @Test
    void aQualityWithoutAMatchHasNoColour() {
        easel.setAdminValves(Map.of("judge", "quality"));

        assertThat(easel.say("user", "img n=2 sea"))
                .containsPattern("1\\*\\* · \\d+/100 \\(quality only\\): \\w+ quality");
    }

    @Test
    void aPictureWithNoWordsGetsQualityAlone() {
        JsonNode job = audit(easel.as("user"), "img:audit", Map.of("images", pictures(300)));

        assertThat(job.at("/audit/quality").isNumber()).isTrue();
        assertThat(job.path("audit").has("match")).isFalse();
        assertThat(job.path("text").asText()).contains("quality only", "Match not judged");
    }

    @Test
    void wordsInAnyScriptAndExclusionsAreJudgedAsTheyWereTyped() {
        JsonNode byClip = audit(easel.as("user"), "img:audit 一只猫", Map.of("images", pictures(64)));
        easel.setAdminValves(Map.of("judge", "siglip"));
        JsonNode job = audit(easel.as("user"), "img:audit 一只猫 --no (狗:1.2)", Map.of("images", pictures(64)));

        assertThat(job.at("/audit/match").isNumber()).isTrue();
        assertThat(job.path("warnings")).isEmpty();
        assertThat(job.at("/audit/findings").toString()).contains("\"words\":\"狗\"");
        assertThat(byClip.at("/audit/match")).isEqualTo(job.at("/audit/match"));
        assertThat(byClip.path("warnings").toString()).contains("reads only English");
    }

    @Test
    void aPhonesLargestPhotoIsAudited() {
        String photo = Pictures.base64Png(new BufferedImage(12_000, 9000, BufferedImage.TYPE_BYTE_BINARY));

        assertThat(audit(easel.as("user"), "img:audit", Map.of("images", List.of(photo)))
                        .at("/audit/quality")
                        .isNumber())
                .isTrue();
    }

    @Test
    void anAttachedFilesOwnPromptIsWhatItIsJudgedBy() {
        byte[] drawn = easel.chat("other", "img -a a red circle").pngs().get(0);

        JsonNode job = audit(
                easel.as("user"),
                "img:audit",
                Map.of("images", List.of(Base64.getEncoder().encodeToString(drawn))));

        assertThat(job.at("/audit/match").isNumber()).isTrue();
        assertThat(job.toString()).contains("a red circle");
    }

    @Test
    void severalPicturesAreRankedByTheVisionModelsProbabilities() {
        easel.setAdminValves(Map.of("vision_llm", "openai:seer", "judge", "off"));
        llm.judge = asked -> {
            llm.certainty = asked.picture().getWidth() / 100.0;
            return FakeLlm.verdict(asked, line -> "yes", 0);
        };

        JsonNode job = audit(easel.as("user"), "img:audit a red fox", Map.of("images", pictures(60, 90, 75)));

        assertThat(Json.items(job.path("audits")).map(each -> each.path("match").asDouble()))
                .containsExactly(60.0, 90.0, 75.0);
        assertThat(job.at("/audit/score").asInt()).isEqualTo(90);
        assertThat(job.path("text").asText()).contains("| 1 | number 2 |", "| 3 | number 1 |");
    }

    @Test
    void anUnreadableVisionModelLeavesTheEmbeddedScoreAndAWarning() {
        easel.setAdminValves(Map.of("vision_llm", "openai:seer"));
        llm.judge = asked -> "Lovely!";

        ChatReply reply = easel.chat("user", "img sea");

        assertThat(reply.content()).contains("Only the embedded judge audited", "unreadable");
        assertThat(reply.citation("SCORE")).containsPattern("Match \\d+");
    }

    @Test
    void aSweepOverAFolderKeepsTheBestAndGoesOnWithoutDrawingAgain(@TempDir Path folder) throws Exception {
        easel.setAdminValves(Map.of("vision_llm", "openai:seer", "judge", "off"));
        Iterator<Integer> defects = List.of(0, 2, 10, 1).iterator();
        llm.judge = asked -> FakeLlm.verdict(asked, line -> "yes", defects.next());
        byte[] png = TestPictures.png(64, 64);
        Files.createDirectories(folder.resolve("in/more"));
        Files.write(folder.resolve("in/=a.png"), png);
        Files.write(folder.resolve("in/more/b.png"), png);
        Files.write(folder.resolve("in/cut.png"), Arrays.copyOf(png, png.length / 2));
        Launcher terminal = Launcher.in(folder);
        terminal.environment().putAll(Map.of("EASEL_REMOTE", easel.url(), "EASEL_API_KEY", RunningEasel.KEY));

        Launcher.Outcome first = terminal.run("img:edit", "{!red|blue} sea", "--folder", "in", "-o", "out");

        assertThat(first.ok()).contains("out/best/=a.png", "out/best/more/b.png", "out/contact-sheet.png");
        assertThat(first.err()).contains("cut.png is skipped");
        assertThat(Files.readString(folder.resolve("out/scores.csv")))
                .contains("'=a.png,red,100.0,100.0,100.0,yes", "more/b.png,red,60.0,100.0,0.0,no");

        Launcher.Outcome second =
                terminal.run("img:edit", "{!red|blue} sea", "--folder", "in", "-o", "out", "--choose", "settings");

        assertThat(second.err()).contains("with a mean score of 94: blue");
        assertThat(llm.askedTo("You inspect")).hasSize(4);
        assertThat(folder.resolve("in/=a.png")).hasBinaryContent(png);

        llm.judge = asked -> FakeLlm.verdict(asked, line -> "yes", 0);
        Files.write(folder.resolve("mask.png"), png);
        terminal.run("img:edit", "{!red|blue} sea", "--folder", "in", "-o", "out", "--mask", "mask.png")
                .ok();
        assertThat(llm.askedTo("You inspect")).as("another mask is another run").hasSize(8);
    }

    @ParameterizedTest
    @CsvSource({
        "RealESRGAN_x4plus, upscaler, upscalers/any-size.onnx, hr=2 hru=realesrgan",
        "yunet, detector, detectors/blue-faces.onnx, detail=face"
    })
    void othersDrawDuringASmallModelsFirstDownload(String name, String kind, String golden, String options)
            throws Exception {
        byte[] file = Resources.bytes("golden/" + golden);
        CompletableFuture<Void> asked = new CompletableFuture<>();
        CompletableFuture<Void> othersDrew = new CompletableFuture<>();
        hub.serveLarge("owner/small/resolve/main/model.onnx", file);
        hub.cdn.on("GET /" + Hashes.sha256(file), request -> {
            asked.complete(null);
            othersDrew.join();
            request.reply(200, file);
        });
        TestFiles.write(
                easel.home.resolve("valves/models.yaml"),
                "%s: {engines: [local], download: {kind: %s, repository: owner/small, commit: main, file: model.onnx, sha256: %s}}"
                        .formatted(name, kind, Hashes.sha256(file)));
        String command = "img -a ge=local mdl=sketch stp=1 ";

        Submitted waiting = easel.submit("first", command + options + " sea");
        try {
            asked.get(1, TimeUnit.MINUTES);
            easel.submit("second", command + "sea").done();
            assertThat(waiting.json().path("status").asText()).isEqualToIgnoringCase("running");
        } finally {
            othersDrew.complete(null);
        }

        waiting.done();
        assertThat(easel.home.resolve("models/" + name + ".onnx")).hasBinaryContent(file);
    }

    private static List<String> pictures(int... widths) {
        return Arrays.stream(widths)
                .mapToObj(width -> Pictures.base64Png(TestPictures.gradient(width, 64)))
                .toList();
    }

    private static JsonNode audit(Http user, String message, Map<String, ?> fields) {
        Map<String, Object> body = new HashMap<>(fields);
        body.put("message", message);
        JsonNode job = user.post("/api/jobs", body).ok();
        return new Submitted(user, job.path("id").asText()).done();
    }
}
