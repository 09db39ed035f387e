package dev.easel.backend.engine;

import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.easel.base.Resources;
import dev.easel.base.Text;
import dev.easel.base.picture.Pixels;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.net.URL;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Draws on the ComfyUI at {@code -Dcomfyui.url}, with its first checkpoint. */
@Tag("peers")
@EnabledIfSystemProperty(named = "comfyui.url", matches = ".+")
class ComfyUiPeerIT extends ServiceTest {
    private static final String URL = System.getProperty("comfyui.url");

    @BeforeAll
    static void start() throws IOException {
        share("engine: comfyui, comfyui_url: '%s', steps: 2, cfg_scale: 1, generation_timeout: 600".formatted(URL));
    }

    @Test
    void drawsWithProgressFromTheSocketAndRepeatsItself() {
        ChatReply reply = easel.chat("user", "img sz=96x64 cs=3 smp=d2m sch=k a fox --no snow");
        assertThat(reply.size()).isEqualTo("96x64");
        assertThat(reply.statuses()).contains("Drawing: step 2/2");
        assertThat(Pixels.of(easel.chat("user", reply.repeatCommand()).picture()))
                .isEqualTo(Pixels.of(reply.picture()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Latent", "Lanczos"})
    void highRes(String upscaler) {
        assertThat(easel.chat("user", "img sz=64 hr=1.5 a fox hru=" + upscaler).size())
                .isEqualTo("96x96");
    }

    @Test
    void imageToImageAndInpainting() {

        BufferedImage whole =
                send(message("img:edit sd=1 dns=0.9 a fox", gradient(80, 64))).picture();
        BufferedImage masked = send(message("img:edit sd=1 dns=0.9 a fox", gradient(80, 64), mask(80, 64)))
                .picture();
        assertThat(Pixels.of(masked)).hasSize(80 * 64).isNotEqualTo(Pixels.of(whole));
    }

    /** ComfyUI accepts the nodes, and each has an effect. */
    @ParameterizedTest
    @ValueSource(
            strings = {"region=left:snow region=top:sky a fox", "a [fox:cat:0.5]", "a [fox|cat]", "a fox AND a cat:0.5"
            })
    void composes(String words) {
        assertThat(drawn(words)).isNotEqualTo(drawn("a fox")).isNotEqualTo(drawn("a cat"));
    }

    @Test
    void aSwitchFallsBetweenTheRightSteps() {
        assertThat(drawn("a [fox:cat:1.0]")).isEqualTo(drawn("a fox"));
        assertThat(drawn("stp=4 a [fox|cat]"))
                .isEqualTo(drawn("stp=4 a [[fox:cat:1]:[fox:cat:3]:2]"))
                .isNotEqualTo(drawn("stp=4 a [fox:cat:2]"));
    }

    @Test
    void tilesWithTheCustomNodes() {
        assumeTrue(new Http(URL, Map.of()).get("/object_info/SeamlessTile").ok().has("SeamlessTile"));

        assertThat(drawn("+t a fox")).isNotEqualTo(drawn("a fox"));
    }

    @Test
    void findsAnEmbeddingByItsBareName() {
        String listed = new Http(URL, Map.of()).get("/embeddings").ok().path(0).asText();
        assumeTrue(!listed.isEmpty());

        assertThat(drawn("a fox," + Text.lower(listed.replaceFirst(".*/", ""))))
                .isEqualTo(drawn("a fox, embedding:" + listed))
                .isNotEqualTo(drawn("a fox,"));
    }

    @Test
    void stacksControlNets() {
        assumeTrue(new Http(URL, Map.of()).get("/models/controlnet").text().matches("(?s)(?=.*canny)(?=.*union).*"));

        Function<String, int[]> guided =
                options -> Pixels.of(send(message("img sd=1 a fox " + options, gradient(64, 64), mask(64, 64)))
                        .picture());

        assertThat(guided.apply("ctl=canny ctl=union/tile:0.5:0.4-1")).isNotEqualTo(guided.apply("ctl=canny@1"));
    }

    private static int[] drawn(String words) {
        return Pixels.of(
                easel.chat("user", "img sz=64 sd=1 smp=e sch=s " + words).picture());
    }

    @Test
    void aWorkflowRunsAndItsFaultsAreExplained() throws IOException {
        String checkpoint =
                new Http(URL, Map.of()).get("/models/checkpoints").ok().get(0).asText();
        String workflow = Resources.text("two-pass-workflow.json").replace("mystery.safetensors", checkpoint);
        easel.write("workflows/good.json", workflow);
        easel.write("workflows/typo.json", workflow.replace("bilinear", "bilinaer"));
        easel.write("workflows/custom.json", workflow.replace("LatentUpscaleBy", "FancyNode"));

        assertThat(easel.chat("user", "img wf=good sz=64x32 stp=1 a fox").size())
                .isEqualTo("128x64");
        assertThat(easel.say("user", "img wf=typo a fox"))
                .contains("`LatentUpscaleBy` has no `bilinaer` for `upscale_method`");
        assertThat(easel.say("user", "img wf=custom a fox")).contains("FancyNode", "custom nodes");
    }

    @Test
    void cancellingEmptiesItsQueue() {
        Submitted job = easel.submit("user", "img sz=64 stp=150 a fox");
        await().atMost(Duration.ofMinutes(3)).until(() -> job.json().toString().contains("step"));

        job.cancel();
        Http comfy = new Http(URL, Map.of());
        Background.soon()
                .until(() -> comfy.get("/queue").ok().path("queue_running").isEmpty());
        assertThat(comfy.get("/history?max_items=1").text()).contains("execution_interrupted");
    }
}
