package dev.easel.backend.engine;

import static dev.easel.testing.JsonAssertions.assertContains;
import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.ServiceTest;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The model families on ComfyUI and on the kinds of server that speak Forge's protocol. Each test has its own server. */
class ModelServersIT extends ServiceTest {
    private static final String KLEIN = "flux-2-klein-4b.safetensors";
    private static final String Z_IMAGE = "z_image_turbo_bf16.safetensors";

    /** Forge's settings, which a call changes for good unless it asks to restore them. */
    private final ObjectNode options = Json.object().put("sd_model_checkpoint", "mystery.safetensors [0123456789]");

    @BeforeAll
    static void start() throws IOException {
        share("engine:, llm:, ollama_url:");
    }

    @BeforeEach
    void pointAtTheServer() {
        // Lists are cached by the server's address.
        servers = new FakeEngines();
        easel.setAdminValves(Map.of("forge_url", servers.url(), "comfyui_url", servers.url()));
    }

    @Test
    void aFamilysNameAloneFindsItsEngineModelAndCompanions() {
        servers.node("UNETLoader", "unet_name", "z_image_bf16.safetensors", "new\\" + Z_IMAGE);
        assertThat(send("img mdl=z_image a fox").content()).doesNotContain("❌", "⚠");
        assertContains(inputsOf("UNETLoader"), "{\"unet_name\": \"new\\\\" + Z_IMAGE + "\"}");
        assertContains(inputsOf("CLIPLoader"), "{\"clip_name\": \"qwen_3_4b.safetensors\", \"type\": \"lumina2\"}");
        assertContains(inputsOf("VAELoader"), "{\"vae_name\": \"ae.safetensors\"}");
        assertContains(inputsOf("KSampler"), "{\"steps\": 8, \"cfg\": 1.0, \"sampler_name\": \"res_multistep\"}");

        send("img mdl=z-image-base a fox");
        assertContains(inputsOf("KSampler"), "{\"steps\": 25, \"cfg\": 4.0}");
    }

    @Test
    void ggufFilesGetTheirOwnLoaders() {
        assertThat(send("img ge=c mdl=z_image a fox").content())
                .contains(Z_IMAGE + "` into its `models/diffusion_models`", "city96/ComfyUI-GGUF");
        servers.node("CLIPLoader", Map.of("clip_name", List.of(), "type", List.of("lumina2")));
        servers.node("UnetLoaderGGUF", "unet_name", "z_image_turbo-Q8_0.gguf");
        servers.node("CLIPLoaderGGUF", "clip_name", "Qwen3-4B-Q8_0.gguf");
        send("img ge=c mdl=z_image a fox");
        assertContains(inputsOf("UnetLoaderGGUF"), "{\"unet_name\": \"z_image_turbo-Q8_0.gguf\"}");
        assertContains(inputsOf("CLIPLoaderGGUF"), "{\"clip_name\": \"Qwen3-4B-Q8_0.gguf\"}");
    }

    @Test
    void whatComfyUiLacksIsNamedWithTheWayOut() {
        servers.node("UNETLoader", "unet_name", KLEIN, Z_IMAGE, "qwen_image_2.1_bf16.safetensors");
        assertThat(send("img mdl=klein a fox").content())
                .contains("needs the VAE `flux2-vae.safetensors`", "https://huggingface.co/", "`models/vae`");
        assertThat(send("img mdl=qwen-2.1 a fox").content())
                .contains("the node `TextEncodeQwenImage21`", "Update ComfyUI to 0.37.0", "qwen3vl_8b");
        assertThat(servers.drawings()).isEmpty();

        assertThat(send("img:models").content())
                .contains("| `" + Z_IMAGE + "` | Z-Image Turbo | Apache-2.0 | yes |", "**Forge**", "`sketch`")
                .containsPattern("klein-4b.* \\| FLUX.2 klein 4B \\| Apache-2.0 \\| ⚠️ .*flux2-vae");
        assertThat(send("img:models klein").content()).contains(KLEIN).doesNotContain(Z_IMAGE, "Forge");
    }

    @Test
    void anInstructionTakesItsPicturesAsReferences() {
        servers.node("UNETLoader", "unet_name", KLEIN);
        servers.node("VAELoader", "vae_name", "ae.safetensors", "flux2-vae.safetensors");
        ChatReply reply = send(message("img:edit mdl=klein make it winter", gradient(96, 64), gradient(40, 80)));
        assertThat(reply.content()).doesNotContain("❌", "⚠");
        assertThat(nodeTypes()).filteredOn("ReferenceLatent"::equals).hasSize(2);
        assertContains(inputsOf("Flux2Scheduler"), "{\"steps\": 4, \"width\": 96, \"height\": 64}");

        send(message("img:edit mdl=klein dns=0.5 a winter scene", gradient(96, 64)));
        assertThat(nodeTypes()).doesNotContain("ReferenceLatent");
        assertContains(inputsOf("KSampler"), "{\"denoise\": 0.5}");
    }

    @Test
    void theNewestFamiliesNumberTheirPicturesAsTheirNodesDo() {
        servers.node(
                "UNETLoader",
                "unet_name",
                "qwen_image_2.1_turbo.safetensors",
                "flux3-image-klein.safetensors",
                "moss_image_sft.safetensors");
        servers.node(
                "CLIPLoader",
                Map.of(
                        "clip_name",
                                List.of("qwen3vl_8b.safetensors", "qwen3vl_4b.safetensors", "qwen3.5_9b.safetensors"),
                        "type", List.of("qwen_image", "flux3", "moss_image")));
        servers.node("VAELoader", "vae_name", "qwen_image_2.1_vae.safetensors", "flux2-vae.safetensors");
        Stream.of("LoraLoader", "LoraLoaderModelOnly")
                .forEach(type -> servers.node(type, "lora_name", "moss_image_edit_lora.safetensors"));
        Stream.of(
                        "QwenImage21Cache",
                        "TextEncodeQwenImage21",
                        "ManualSigmas",
                        "ReferenceMultiLatent",
                        "SkipLayerGuidanceDiTSimple",
                        "TextEncodeMOSSImageEdit")
                .forEach(type -> servers.node(type, Map.of()));

        editTwoPicturesWith("qwen_image_2.1_turbo");
        assertThat(inputsOf("TextEncodeQwenImage21").fieldNames())
                .toIterable()
                .contains("images.image_1", "images.image_2");
        assertThat(inputsOf("ManualSigmas").path("sigmas").asText().split(",", -1))
                .hasSize(9);

        editTwoPicturesWith("flux3");
        assertThat(inputsOf("ReferenceMultiLatent").fieldNames())
                .toIterable()
                .contains("images.image0", "images.image1");
        assertContains(inputsOf("CLIPLoader"), "{\"clip_name\": \"qwen3vl_4b.safetensors\", \"type\": \"flux3\"}");

        editTwoPicturesWith("moss");
        assertThat(sent().findValues("images.image_0")).hasSize(2);
        assertThat(sent().findValuesAsText("lora_name")).containsExactly("moss_image_edit_lora.safetensors");
        assertContains(inputsOf("KSampler"), "{\"steps\": 30, \"cfg\": 4.0, \"scheduler\": \"normal\"}");
    }

    private void editTwoPicturesWith(String model) {
        ChatReply reply =
                send(message("img:edit ge=c mdl=" + model + " make it winter", gradient(96, 64), gradient(64, 96)));
        assertThat(reply.content()).doesNotContain("❌", "⚠");
    }

    @Test
    void anAdminsFileAddsAFamily() throws IOException {
        Files.createDirectories(easel.home.resolve("valves/families"));
        easel.write("valves/families/nova.yaml", """
                nova:
                  extends: z-image
                  names: nova
                  sampler_name: er_sde
                  comfyui:
                    draw:
                      - positive, negative: { node: NovaPrompt, clip: $clip, text: $prompt }
                      - latent: { node: EmptyLatentImage, width: $width, height: $height, batch_size: 1 }
                """);
        servers.node("UNETLoader", "unet_name", "nova_v1.safetensors");
        servers.node("NovaPrompt", Map.of());
        assertThat(send("img mdl=nova $vae").content()).contains("no `er_sde`, which the model's preset names");
        assertContains(inputsOf("NovaPrompt"), "{\"text\": \"$vae\"}");
    }

    @Test
    void forgeGetsTheModulesAndPresetAndKeepsTheModel() {
        forgeNeo("ae.safetensors", "clip_l.safetensors", "qwen_3_4b.safetensors", "sdxl_vae.safetensors");
        options.putArray("forge_additional_modules").add("C:\\forge\\models\\VAE\\sdxl_vae.safetensors");
        send("img mdl=z_image smp=res_multistep a fox");
        assertContains(sent(), """
                {"steps": 8, "cfg_scale": 1.0, "distilled_cfg_scale": 3.0, "sampler_name": "Res Multistep",
                 "override_settings_restore_afterwards": false, "override_settings": {"sd_model_checkpoint": "z_image_turbo_bf16.safetensors",
                 "forge_additional_modules": ["qwen_3_4b.safetensors", "ae.safetensors"]}}""");

        send("img ge=f a fox");
        assertContains(
                sent().path("override_settings"),
                "{\"sd_model_checkpoint\": \"mystery.safetensors\", \"forge_additional_modules\": [\"sdxl_vae.safetensors\"]}");
        assertThat(servers.requests("POST .*/reload-checkpoint")).isEmpty();
    }

    @Test
    void forgeDropsFluxsModulesForSdxlAndFollowsItsOperator() {
        forgeNeo("ae.safetensors", "clip_l.safetensors", "t5xxl_fp16.safetensors");
        options.put("sd_model_checkpoint", "flux1-dev.safetensors")
                .putArray("forge_additional_modules")
                .add("/models/VAE/ae.safetensors")
                .add("/models/text_encoder/clip_l.safetensors");
        send("img mdl=juggernaut a fox");
        assertContains(sent().path("override_settings"), "{\"forge_additional_modules\": []}");
        options.put("sd_model_checkpoint", "mystery.safetensors");
        send("img ge=f a fox");
        assertContains(sent().path("override_settings"), "{\"sd_model_checkpoint\": \"mystery.safetensors\"}");
    }

    @Test
    void aFailureOnForgeNamesTheMissingModule() {
        forgeNeo("ae.safetensors");
        servers.answerDrawings(
                500, "{\"error\": \"AssertionError\", \"message\": \"You do not have Qwen3 state dict!\"}");
        assertThat(send("img mdl=z_image a fox").content())
                .contains("Qwen3 state dict", "`qwen_3_4b.safetensors`", "`models/text_encoder`");
    }

    @Test
    void forgeNeoEditsByInstruction() {
        forgeNeo("flux2-vae.safetensors", "qwen_3_4b.safetensors");
        Object twoPictures = message("img:edit mdl=klein make it winter", gradient(96, 64), gradient(40, 80));
        assertThat(send(twoPictures).content()).contains("ImageStitch Integrated", "`dns=0.6`");

        servers.answer("GET /sdapi/v1/scripts", Map.of("txt2img", List.of("imagestitch integrated")));
        send(twoPictures);
        assertThat(servers.last(FakeEngines.DRAW).line()).endsWith("txt2img");
        assertThat(sent().at("/alwayson_scripts/ImageStitch Integrated/args/1")).hasSize(2);
        assertContains(sent(), "{\"steps\": 4, \"cfg_scale\": 1.0, \"width\": 96, \"height\": 64}");

        send(message("img:edit mdl=klein make it winter", gradient(96, 64), mask(96, 64)));
        assertThat(servers.last(FakeEngines.DRAW).line()).endsWith("img2img");
        assertContains(sent(), "{\"denoising_strength\": 1.0}");

        options.put("klein_no_reference", true);
        assertThat(send(twoPictures).content()).contains("❌", "`klein_no_reference`");
    }

    @Test
    void automatic1111IsToldToReloadItsModelFirst() {
        send("img ge=a a fox");
        assertThat(servers.requests("POST /sdapi/.*").stream().map(request -> request.line()))
                .containsExactly("POST /sdapi/v1/reload-checkpoint", "POST /sdapi/v1/txt2img");
    }

    @Test
    void sdNextTakesTheScheduleAsItsSigmas() {
        servers.answer("GET /sdapi/v1/schedulers", List.of(Map.of("name", "Euler", "cls", "EulerDiscreteScheduler")));
        assertThat(send("img ge=a mdl=juggernaut a fox").content()).doesNotContain("❌", "⚠");
        assertContains(sent(), "{\"sampler_name\": \"DPM++ 2M\", \"schedulers_sigma\": \"karras\"}");
        assertThat(send("img ge=a sch=ays a fox").content()).contains("It has Karras, Beta, Exponential, `lambdas`");
    }

    @Test
    void stableDiffusionCppGetsItsOwnDialect() {
        servers.list("samplers", "name", "default", "euler", "euler_a", "dpm++2m");
        servers.list("schedulers", "label", "default", "karras");
        ChatReply reply = send("img ge=f sch=k dcs=3 fox <lora:ink:0.8> <sd_cpp_extra_args>{}</sd_cpp_extra_args>");
        assertContains(
                sent(),
                "{\"sampler_name\": \"euler_a\", \"scheduler\": \"karras\", \"lora\": [{\"path\": \"ink.safetensors\", \"multiplier\": 0.8}]}");
        assertThat(sent().path("prompt").asText()).doesNotContain("lora", "sd_cpp_extra_args");
        assertThat(reply.content()).contains("cannot honour `dcs=`");
    }

    @Test
    void theServersTellTheirGpuMemory() {
        servers.answer("GET /system_stats", """
                {"devices": [{"type": "cuda", "vram_total": 24e9, "vram_free": 15e9, "torch_vram_total": 8e9, "torch_vram_free": 1e9}]}""");
        servers.answer("GET /sdapi/v1/memory", """
                {"cuda": {"system": {"free": 5e9, "total": 12e9}, "reserved": {"current": 6e9}}}""");
        assertThat(send("img:vram").content())
                .containsPattern("ComfyUI \\| 8\\D.*\\| 14\\D.* 24\\D")
                .containsPattern("Forge \\| 6\\D.*\\| 5\\D.* 12\\D");
    }

    @Test
    void serversOnTheCpuHoldNoGpu() {
        servers.answer("GET /system_stats", "{\"devices\": [{\"type\": \"cpu\", \"vram_total\": 1}]}");
        servers.answer("GET /sdapi/v1/cmd-flags", Map.of("use_cpu", List.of("all")));
        assertThat(send("img:vram").content()).doesNotContain("ComfyUI", "Forge", "❌");
    }

    private void forgeNeo(String... modules) {
        servers.list("sd-modules", "model_name", modules);
        servers.list(
                "sd-models",
                "title",
                "mystery.safetensors",
                "juggernautXL.safetensors",
                "flux1-dev.safetensors",
                Z_IMAGE,
                KLEIN);
        servers.list("samplers", "name", "Euler", "Euler a", "DPM++ 2M", "Res Multistep");
        servers.list("schedulers", "label", "Automatic", "Karras", "Simple", "Beta");
        servers.on("GET /sdapi/v1/options", request -> request.reply(options));
        servers.interception = request -> {
            if (!request.json().path("override_settings_restore_afterwards").asBoolean(true)) {
                options.setAll((ObjectNode) request.json().path("override_settings"));
            }
            return true;
        };
    }

    private List<String> nodeTypes() {
        return sent().findValuesAsText("class_type");
    }

    private JsonNode inputsOf(String type) {
        assertThat(nodeTypes()).containsOnlyOnce(type);
        return sent().findParents("class_type").get(nodeTypes().indexOf(type)).path("inputs");
    }
}
