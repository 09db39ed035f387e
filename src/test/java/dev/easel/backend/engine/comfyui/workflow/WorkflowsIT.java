package dev.easel.backend.engine.comfyui.workflow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Resources;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Workflows as people add and use them in a chat. */
class WorkflowsIT extends ServiceTest {
    private static final String SAVED = Resources.text("workflows/saved.json");

    @BeforeAll
    static void start() throws IOException {
        share("engine:");
        servers.on("GET /object_info/.*", request -> {
            String type = request.line().replaceFirst(".*/", "");
            request.reply(
                    TestGraphs.DEFINITIONS.containsKey(type)
                            ? Map.of(type, TestGraphs.DEFINITIONS.get(type).json())
                            : Map.of());
        });
        easel.write("workflows/kites.json", SAVED);
    }

    @Test
    void adminsAddWorkflowsAndOthersOnlyIfAValveAllows() {
        Http user = easel.as("user");
        Http admin = easel.admin("admin");
        assertThat(attach(user, "img:workflows add", SAVED)).contains("Only admins", "user_workflows");
        assertThat(attach(admin, "img:workflows add", "{}")).contains("holds no nodes");

        assertThat(attach(admin, "img:workflows add", SAVED))
                .contains("Stored as `My-kites-2`", "| `detail=` | `cfg` of", "img wf=My-kites-2 a fox");
        assertThat(easel.say("user", "img:workflows"))
                .contains("| `My-kites-2` | `base.safetensors` | takes `detail=` |");

        easel.setAdminValves(Map.of("user_workflows", true));
        assertThat(attach(user, "img:workflows add", SAVED)).contains("exists already");
        assertThat(attach(user, "img:workflows replace", SAVED)).contains("Only admins");
        assertThat(attach(user, "img:workflows add theirs", SAVED)).contains("Stored as `theirs`");
        assertThat(ChatReply.of(user, "img:workflows remove theirs").content()).contains("Only admins");
        assertThat(ChatReply.of(admin, "img:workflows remove theirs").content()).contains("Removed `theirs`");
    }

    @Test
    void detailsNameOnlyTheSamplingThatWasSet() {
        assertThat(easel.chat("details", "img wf=kites stp=9 cs=3 a fox").citation("DETAILS"))
                .contains("Sampling: 9 steps, CFG 3\n");
    }

    @Test
    void anOwnOptionLastsUntilItIsChangedOrTheWorkflowIs() throws IOException {
        easel.chat("again", "img wf=kites detail=2.5 a fox").picture();
        assertThat(drawn("again", "img:again").at("/5:4/inputs/cfg").asDouble()).isEqualTo(2.5);

        // Easel has an option of that name too, which takes words and refuses numbers.
        ChatReply swept = easel.chat("own", "img wf=kites detail={!1.5|2} a fox");
        assertThat(swept.content()).doesNotContain("⚠");
        assertThat(graph().at("/5:4/inputs/cfg").asDouble()).isEqualTo(2);
        assertThat(easel.say("own", "img wf=kites detail=2.5 a fox")).doesNotContain("⚠");
        assertThat(easel.say("own", "img wf=kites detail=face a fox")).contains("`detail`", "number");

        JsonNode changed = drawn("again", "img:again detail=0.5");
        assertThat(changed.at("/5:4/inputs/cfg").asDouble()).isEqualTo(0.5);
        assertThat(changed.at("/5:1/inputs/text").asText()).isEqualTo("a fox");
        assertThat(drawn("again", "img:go detail=3").at("/5:4/inputs/cfg").asDouble())
                .isEqualTo(3);
        assertThat(easel.say("again", "img:again mood=dark")).contains("takes only options");

        easel.write("workflows/plain.json", TestGraphs.with("").text());
        assertThat(easel.say("again", "img:again wf=plain")).contains("`detail=3` was for the earlier workflow");
        assertThat(graph().at("/good/inputs/text").asText()).isEqualTo("a fox");
    }

    @Test
    void aUsersDefaultWorkflowFindsItsModelInItsOwnLoader() throws IOException {
        easel.write(
                "workflows/gguf.json",
                TestGraphs.with(
                                "unet UnetLoaderGGUF {unet_name: 'flux1-dev-Q4_K_S.gguf'}\nfirst KSampler {model: unet>0}")
                        .text());
        easel.chat("saver", "img:set wf=gguf");

        assertThat(drawn("saver", "img a fox").at("/unet/inputs/unet_name").asText())
                .isEqualTo("gguf/flux1-dev-Q4_K_S.gguf");
        assertThat(easel.plan("saver", "img wf=none a fox").path("engine").asText())
                .isEqualTo("local");
    }

    @Test
    void exclusionsGoToAWorkflowAtCfg1OnlyWhenTheCommandRaisesThat() throws IOException {
        easel.write(
                "workflows/turbo.json",
                TestGraphs.with("first KSampler {cfg: 1}").text());

        assertThat(drawn("user", "img wf=turbo a fox --no snow")
                        .at("/bad/inputs/text")
                        .asText())
                .isEqualTo("blurry");
        assertThat(drawn("user", "img wf=turbo cs=3 a fox --no snow")
                        .at("/bad/inputs/text")
                        .asText())
                .isEqualTo("snow, blurry");
    }

    @Test
    void aPresetsNegativePromptIsNotAddedToTheAuthors() throws IOException {
        easel.write(
                "workflows/house.json",
                TestGraphs.with("model OwnLoader {ckpt_name: 'v1-5-pruned.safetensors'}")
                        .text());

        assertThat(drawn("user", "img wf=house a fox").at("/bad/inputs/text").asText())
                .isEqualTo("blurry");
    }

    @Test
    void everyModelInAWorkflowMustBeAllowedAndThePictureNamesTheOneThatDrew() throws IOException {
        easel.write("workflows/two.json", TestGraphs.with("""
                        other OwnLoader {ckpt_name: 'base-2.safetensors'} easel:refiner=ckpt_name
                        second KSampler {steps: 9, model: other>0, positive: good>0, negative: bad>0, latent_image: first>0}
                        pixels VAEDecode {samples: second>0}
                        """).text());
        easel.write("workflows/paid.json", TestGraphs.with("""
                        cloud BaseCloudNode {prompt: 'a kite'}
                        save SaveImage {images: cloud>0}
                        """).text());
        easel.setAdminValves(Map.of("allowed_models", "base*"));
        JsonNode last = drawn("limited", "img wf=two a fox");

        assertThat(easel.say("limited", "img wf=two refiner=banned.ckpt a fox"))
                .contains("`banned.ckpt` is not among", "The workflow `two` uses it");
        assertThat(List.of("img wf=paid a fox", "img wf=paid mdl=base a fox"))
                .allSatisfy(command ->
                        assertThat(easel.say("limited", command)).contains("`node:BaseCloudNode` is not among"));
        assertThat(graph()).isEqualTo(last);

        easel.setAdminValves(Map.of("allowed_models", "base*, node:BaseCloudNode"));
        easel.chat("limited", "img wf=paid mdl=base a fox").picture();
        assertThat(easel.as("limited")
                        .get("/api/images")
                        .ok()
                        .at("/items/0/model")
                        .asText())
                .isEqualTo("node:BaseCloudNode");
        assertThat(drawn("limited", "img:again").has("cloud")).isTrue();
    }

    private static JsonNode drawn(String user, String command) {
        easel.chat(user, command).picture();
        return graph();
    }

    private static JsonNode graph() {
        return servers.last("POST /prompt").json().path("prompt");
    }

    private static String attach(Http who, String command, String workflow) {
        String url = "data:application/json;name=My%20kites%20(2).json;base64,"
                + TestPictures.base64(workflow.getBytes(UTF_8));
        return ChatReply.of(
                        who,
                        List.of(
                                Map.of("type", "text", "text", command),
                                Map.of("type", "image_url", "image_url", Map.of("url", url))))
                .content();
    }
}
