package dev.easel.backend.engine;

import static dev.easel.testing.JsonAssertions.assertContains;
import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.CallGate;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each engine's server is sent. */
class EngineRequestsIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("engine:, llm:, ollama_url:");
    }

    @Test
    void forgeGetsEveryOption() {
        ChatReply reply = send(
                "img mdl=flux auth=me:pass sz=640x384 stp=9 sd=7 dcs=2.5 smp=d2m sch=k hr=1.5 hru=esrgan hdcs=4 dns=0.3 ink -- a fox <lora:INK:0.5:0.9> <lora:inck>");

        assertContains(sent(), """
                {"prompt": "a fox, ink <lora:ink:0.5:0.9>", "width": 640, "height": 384, "steps": 9, "seed": 7, "cfg_scale": 1.0, "distilled_cfg_scale": 2.5,
                 "sampler_name": "DPM++ 2M", "scheduler": "Karras", "override_settings": {"sd_model_checkpoint": "flux1-dev.safetensors"},
                 "enable_hr": true, "hr_scale": 1.5, "hr_upscaler": "R-ESRGAN 4x+", "hr_distilled_cfg": 4.0, "denoising_strength": 0.3, "hr_additional_modules": ["Use same choices"]}""");
        assertThat(servers.lastLogin()).isEqualTo("Basic bWU6cGFzcw==");
        assertThat(reply.content()).contains("no single LoRA named `inck`", "Did you mean `ink`?");
        assertThat(reply.citation("DETAILS")).contains("Seed: 4242", "sd=4242").doesNotContain("pass");
    }

    @Test
    void forgeInpaintsAndFollowsAControlNet() {
        send(message("img:edit ge=a dns=0.7 ctl=canny:0.5:0.8 a fox --no snow", gradient(64, 40), mask(32, 20)));

        assertThat(servers.last(FakeEngines.DRAW).line()).endsWith("img2img");
        assertContains(
                sent(),
                "{\"width\": 64, \"height\": 40, \"denoising_strength\": 0.7, \"negative_prompt\": \"snow\", \"inpainting_fill\": 1}");
        assertThat(TestPictures.read(sent().path("mask")).getRGB(5, 39)).isEqualTo(0xFFFFFFFF);
        assertContains(
                sent().at("/alwayson_scripts/ControlNet/args/0"),
                "{\"module\": \"canny\", \"model\": \"control_sd15_canny [abc]\", \"weight\": 0.5, \"guidance_end\": 0.8}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ge=f mdl=jugernaut | no model named `jugernaut`. Did you mean `xl/juggernautXL.safetensors`?
            ge=f smp=d3s       | no sampler `DPM++ 3M SDE`. Did you mean `DPM++ 2M`?
            ge=f sch=t         | no scheduler `Turbo`
            ge=f hru=swin      | no upscaler named `swin`
            ge=c smp=r         | It has Euler, Euler a, DPM++ 2M, `res_multistep`.
            ge=c ctl=canny     | Attach one
            ge=g mdl=a/../b    | not the name of a Gemini model
            """)
    void aNameThatTheServerWouldReplaceInSilenceIsRefused(String options, String said) {
        assertThat(send("img fox " + options).content()).contains(said);
        assertThat(servers.drawings()).isEmpty();
    }

    @Test
    void listsAreCachedButANewModelIsFoundAtOnce() {
        send("img ge=f mdl=juggernaut fox");
        servers.forgetRequests();
        send("img ge=f mdl=juggernaut fox");
        assertThat(servers.requests("GET (?!.*/options).*")).isEmpty();
        assertContains(sent(), "{\"steps\": 30, \"sampler_name\": \"DPM++ 2M\"}");

        servers.list("loras", "name", "ink", "new");
        send("img ge=f fox <lora:new>");
        assertContains(sent(), "{\"prompt\": \"fox <lora:new:1>\"}");
    }

    @Test
    void forgeGetsAStackRegionsAndTiling() {
        String command =
                "img ge=a +t ctl=canny:0.5 ctl=canny:1:0.2-0.8 region=left:sea region=top:sky [dusk|dawn] --no embedding:blur";
        ChatReply reply = send(message(command, gradient(64, 40), mask(32, 20)));

        assertContains(sent(), """
                {"prompt": "sea on the left, sky at the top, [dusk|dawn]", "negative_prompt": "blur", "tiling": true}""");
        JsonNode units = sent().at("/alwayson_scripts/ControlNet/args");
        assertThat(units.findValuesAsText("guidance_start")).containsExactly("0.0", "0.2");
        assertThat(units.findValuesAsText("image")).hasSize(2).doesNotHaveDuplicates();
        assertThat(reply.content()).contains("the extension Forge Couple");
        servers.forgetRequests();
        send("img:again");
        assertThat(sent().at("/alwayson_scripts/ControlNet/args")).isEqualTo(units);

        servers.answer("GET /sdapi/v1/scripts", Map.of("txt2img", List.of("forge couple")));
        send("img ge=f region=left:sea region=top:sky");
        assertThat(send("img:again").content()).doesNotContain("Forge Couple");
        assertThat(sent().path("prompt").asText()).isEqualTo("sea\nsky\n");
        assertThat(sent().at("/alwayson_scripts/Forge Couple/args/7").findValues("mask"))
                .hasSize(3);
        assertThat(send(message("img ge=f sea" + " ctl=canny".repeat(4), gradient(64, 40)))
                        .content())
                .contains("takes 3 ControlNets");
    }

    @Test
    void comfyUiGetsWhatItDoesNotReadInAPromptAsNodes() {
        ChatReply reply = send(
                "img ge=c +t stp=10 cs=4 region=left:sea [dusk:night:0.5] AND fog:0.5 --no (easynegative), embedding:blur");

        assertThat(sent().findValuesAsText("text"))
                .containsExactlyInAnyOrder(
                        "sea, dusk",
                        "sea, night",
                        "dusk",
                        "night",
                        "fog",
                        "( embedding:neg\\EasyNegative ), embedding:blur");
        assertThat(sent().findValuesAsText("end")).containsOnly("0.475", "1.0");
        assertThat(sent().findValuesAsText("set_cond_area")).hasSize(2);
        assertThat(sent().findValuesAsText("cfg")).containsExactly("6.0");
        assertThat(reply.content()).contains("no embedding named `blur`", "ComfyUI-seamless-tiling");
    }

    @Test
    void comfyUiGetsAGraphForFlux() {
        send("img ge=c mdl=flux dcs=2 hr=2 hdcs=3 fox <lora:ink:te=0.5:unet=0.7>");

        assertThat(sent().findValuesAsText("class_type"))
                .containsExactlyInAnyOrder(
                        "UNETLoader",
                        "DualCLIPLoader",
                        "VAELoader",
                        "LoraLoader",
                        "CLIPTextEncode",
                        "FluxGuidance",
                        "ConditioningZeroOut",
                        "EmptySD3LatentImage",
                        "KSampler",
                        "FluxGuidance",
                        "ConditioningZeroOut",
                        "LatentUpscaleBy",
                        "KSampler",
                        "VAEDecode",
                        "PreviewImage");
        assertThat(sent().findValuesAsText("guidance")).containsExactly("2.0", "3.0");
        assertThat(sent().findValuesAsText("vae_name")).containsExactly("ae.safetensors");
        assertContains(
                sent().at("/prompt/4/inputs"),
                "{\"lora_name\": \"styles/ink.safetensors\", \"strength_model\": 0.7, \"strength_clip\": 0.5}");
    }

    @Test
    void aWorkflowIsBoundByFollowingItsLinks() throws IOException {
        Files.copy(Path.of("src/test/resources/two-pass-workflow.json"), easel.home.resolve("workflows/Two Pass.json"));
        easel.write("workflows/ui.json", "{\"nodes\": [], \"links\": []}");

        send("img wf=two ar=4:1 sd=9 stp=3 a fox --no snow");

        JsonNode graph = sent().path("prompt");
        assertThat(graph.findValuesAsText("text")).containsExactly("snow, blurry", "a fox");
        assertThat(graph.findValuesAsText("seed")).containsExactly("9", "9");
        assertThat(graph.findValuesAsText("steps")).as("only the first pass").containsExactly("2", "3");
        assertThat(graph.findValuesAsText("cfg")).containsExactly("4", "5");
        assertContains(graph.at("/canvas/inputs"), "{\"width\": 128, \"height\": 32}");
        assertThat(send("img wf=ui fox").content()).contains("holds no nodes", "Export (API)");
        assertThat(send("img wf=../easel fox").content()).contains("no workflow named");
    }

    @Test
    void comfyUisErrorsComeInPlainWords() {
        servers.comfyStatus = Json.parse(
                "{\"status_str\": \"error\", \"messages\": [[\"execution_error\", {\"node_type\": \"KSampler\", \"exception_message\": \"CUDA out of memory\"}]]}");
        assertThat(send("img ge=c fox").content())
                .contains("failed in the node `KSampler`: CUDA out of memory. Try a smaller size");
    }

    @Test
    void openAiSpeaksEachDialectAndGetsNoUsersName() {
        send("img mdl=gi2 ar=16:9 +h stl=v a fox --no snow");
        assertContains(
                sent(),
                "{\"model\": \"gpt-image-2\", \"prompt\": \"a fox, vivid style. Avoid: snow.\", \"size\": \"1360x768\", \"quality\": \"high\"}");
        assertThat(sent().fieldNames()).toIterable().doesNotContain("response_format", "style");
        assertThat(sent().path("user").asText()).matches("[0-9a-f]{64}");

        send("img mdl=d3 ar=9 +h stl=n a fox");
        assertContains(
                sent(),
                "{\"prompt\": \"a fox\", \"size\": \"1024x1792\", \"quality\": \"hd\", \"style\": \"natural\", \"response_format\": \"b64_json\"}");

        servers.answerDrawings(400, "{\"error\": {\"message\": \"The model does not exist.\"}}");
        assertThat(send("img mdl=d3 a fox").content()).contains("does not exist", "`mdl=gpt-image-2.6-flare`");
    }

    @Test
    void theCommandsKeyBeatsTheUsersWhichBeatsTheAdmins() {
        easel.chat("payer", "img ge=g fox");
        easel.chat("payer", "img:set gemini_auth=saved");
        easel.chat("payer", "img ge=g fox");
        easel.chat("payer", "img ge=g auth=typed fox");
        assertThat(servers.drawings().stream().map(request -> request.header("x-goog-api-key")))
                .containsExactly("admins-gemini", "saved", "typed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"img:again", "img:vary", "img:edit add snow", "img:up", "img:go", "img:again mdl=sunburst"})
    void whatBuildsOnAPictureOfOnesOwnKeyAsksForTheKey(String next) {
        easel.chat("guest", "img ge=o auth=typed fox");

        assertThat(easel.say("guest", next)).contains("❌", "Add `auth=KEY`, or `ge=openai`");
        assertThat(easel.say("guest", next + " auth=retyped")).doesNotContain("❌", "sd=");
        assertThat(easel.say("guest", next)).contains("Add `auth=KEY`");
        easel.chat("guest", next + " ge=o");
        easel.chat("guest", next);

        assertThat(servers.drawings())
                .extracting(request -> request.header("Authorization").replace("Bearer ", ""))
                .containsExactly("typed", "retyped", "admins-openai", "admins-openai");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ge=o                         |          | /quality                                | ''       | $0.053
            ge=o                         | low      | /quality                                | low      | $0.025
            ge=o                         | medium   | /quality                                | medium   | $0.043
            ge=o                         | high     | /quality                                | high     | $0.053
            ge=o                         | max      | /quality                                | max      | $0.211
            ge=o quality=LOW             | max      | /quality                                | low      | $0.025
            ge=o +h                      | low      | /quality                                | max      | $0.211
            mdl=gi2 sz=3840x2160         | high     | /quality                                | high     | $0.4008
            ge=o mdl=unheard-of          |          | /quality                                | ''       | $0.24
            mdl=d3                       | hd       | /quality                                | hd       | $0.24
            mdl=d3                       | medium   | /quality                                | standard | $0.24
            mdl=nb                       | low      | /generationConfig/imageConfig/imageSize | 1K       | $0.0336
            mdl=nb                       | high     | /generationConfig/imageConfig/imageSize | 4K       | $0.113
            ge=f                         | high     | /enable_hr                              | true     |
            """)
    void qualityReachesTheEngineAndSetsThePrice(String options, String field, String where, String sent, String cost) {
        JsonNode reply = easel.as("user")
                .post(
                        "/v1/images/generations",
                        Map.of("prompt", options + " fox", "quality", field == null ? "auto" : field))
                .ok();

        assertThat(sent().at(where).asText()).isEqualTo(sent);
        assertThat(reply.at("/easel/warnings").toString()).doesNotContain("quality=");
        String details = reply.at("/easel/citations").toString().replace("\\", "");
        assertThat(details)
                .containsPattern(cost == null ? "^(?!.*Cost:)" : Pattern.quote("Cost: " + cost + " by Easel's"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ge=o | {"data": [{"b64_json": "PNG"}], "usage": {"input_tokens": 1100, "input_tokens_details": {"image_tokens": 1000}, "output_tokens": 2000}} | metered 68500
            ge=o | {"data": [{"b64_json": "PNG"}], "usage": {"input_tokens": 9, "output_tokens": 0}} | listed 53000
            ge=g | {"candidates": [{"content": {"parts": [{"inlineData": {"data": "PNG"}}]}}], "usageMetadata": {"promptTokenCount": 10, "candidatesTokenCount": 1220, "thoughtsTokenCount": 150, "candidatesTokensDetails": [{"modality": "IMAGE", "tokenCount": 1120}]}} | metered 137420
            ge=g | {"promptFeedback": {"blockReason": "SAFETY"}, "usageMetadata": {"promptTokenCount": 10}} | metered 20
            """)
    void aRowIsWrittenBeforeTheCallAndTakesTheVendorsUsage(String engine, String answer, String row) {
        String newest = "SELECT state || ' ' || cost FROM ledger ORDER BY id DESC LIMIT 1";
        List<String> during = new CopyOnWriteArrayList<>();
        servers.interception = request -> {
            during.addAll(easel.select(newest));
            request.reply(200, answer.replace("PNG", servers.imageBase64));
            return false;
        };

        send("img fox " + engine);

        assertThat(during).containsExactly(engine.equals("ge=o") ? "sent 53000" : "sent 134000");
        assertThat(easel.select(newest)).containsExactly(row);
    }

    @Test
    void aCommandOverBudgetIsRefusedWholeAndUsageShowsWhoSpentWhat() {
        easel.setAdminValves(Map.of("user_monthly_budget", 0.2));
        assertThat(easel.chat("spender", "img ge=o n=2 fox").lastStatus()).endsWith(" | $0.106");

        assertThat(easel.say("spender", "img ge=o n=2 fox").replace("\\", ""))
                .contains(
                        "may cost $0.106",
                        "$0.094 left",
                        "budget of $0.20",
                        "An admin can raise",
                        "`user_monthly_budget`");
        assertThat(easel.say("spender", "img ge=o +a best=2 fox")).contains("An admin can raise");
        assertThat(servers.drawings()).hasSize(2);
        assertThat(easel.chat("spender", "img ge=o n=2 auth=mine fox").pngs()).hasSize(2);
        assertThat(easel.chat("spender", "img ge=f fox").lastStatus()).doesNotContain("$");
        easel.chat("neighbour", "img ge=o fox");

        assertThat(easel.say("spender", "img:usage").replace("\\", ""))
                .contains("| spender | 4 | 0 | $0.106 | $0.106 |", "| your account | $0.106 | $0.20 |")
                .doesNotContain("neighbour");
        assertThat(easel.say("spender", "img:usage csv")).contains(",own,listed,0.053000,");
        assertThat(easel.as("spender").get("/api/spending.csv").text().lines()).hasSize(5);
        assertThat(easel.admin("spender").get("/api/spending").ok().findValuesAsText("id"))
                .contains("spender", "neighbour");
    }

    @ParameterizedTest
    @CsvSource({"daily_cloud_images, 2", "user_monthly_budget, 0.11"})
    void parallelCallsThatReachALimitGet429(String valve, String limit) {
        easel.setAdminValves(Map.of(valve, limit));
        ExecutorService threads = Executors.newCachedThreadPool();
        Callable<Integer> call =
                () -> easel.as("racer " + valve).generate("ge=o fox").status();

        List<Future<Integer>> calls =
                Stream.generate(() -> threads.submit(call)).limit(8).toList();
        threads.shutdown();

        assertThat(calls).extracting(Future::get).containsOnly(200, 429);
        assertThat(servers.drawings()).hasSize(2);
    }

    @Test
    void callsThatHangKeepNobodyElseWaitingAndOnceCancelledNotTheirOwner() throws Exception {
        CallGate vendor = new CallGate();
        servers.interception = vendor;
        Submitted stuck = easel.submit("stuck", "img ge=o n=4 fox");
        List<CallGate.Call> hanging = List.of(vendor.next(), vendor.next(), vendor.next(), vendor.next());

        Submitted other = easel.submit("other", "img ge=o n=2 owl");
        vendor.next().pass();
        vendor.next().pass();
        other.done();

        Submitted.of(stuck.user(), "img:cancel").done();
        Submitted next = Submitted.of(stuck.user(), "img ge=o n=4 hare");
        List.of(vendor.next(), vendor.next(), vendor.next(), vendor.next()).forEach(CallGate.Call::pass);
        next.done();

        hanging.forEach(CallGate.Call::pass);
        assertThat(stuck.ended().path("images")).hasSize(4);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            g3p | {"promptFeedback": {"blockReason": "BLOCKLIST"}}                                             | BLOCKLIST
            g3p | {"candidates": [{"finishReason": "RECITATION"}]}                                             | RECITATION
            g3p | {"candidates": [{"finishReason": "STOP", "content": {"parts": [{"text": "I would rather not"}]}}]} | (I would rather not)
            i4  | {"predictions": [{"raiFilteredReason": "Filtered"}]}                                         | Filtered
            """)
    void aGeminiRefusalIsShownWithItsReason(String model, String reply, String reason) {
        servers.answerDrawings(200, reply);
        assertThat(send("img fox mdl=" + model).content()).contains("❌", reason);
    }

    @Test
    void aLinkInPlaceOfAnAttachmentIsNotFetched() {
        List<?> content = List.of(
                Map.of("type", "text", "text", "img:edit fox"),
                Map.of("type", "image_url", "image_url", Map.of("url", servers.url() + "/view")));
        assertThat(send(content).content()).contains("fetches no links");
        assertThat(servers.requests(".*")).isEmpty();
    }
}
