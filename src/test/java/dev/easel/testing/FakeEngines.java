package dev.easel.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.testing.FakeServer.Request;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Stands in for Forge, ComfyUI, OpenAI's images and Gemini's, whose routes do not overlap. */
public final class FakeEngines extends FakeServer {
    /** The calls that start a picture. */
    public static final String DRAW = "POST (/sdapi/v1/(txt|img)2img|/prompt|/v1/images/.*|/v1beta/models/.*)";

    private static final List<String> ENCODERS =
            List.of("clip_l.safetensors", "t5xxl_fp16.safetensors", "qwen_3_4b.safetensors");

    /** ComfyUI's nodes, with the choices of their inputs. */
    private final Map<String, Map<String, List<String>>> nodes = new ConcurrentHashMap<>();

    /** Runs before a picture is delivered. It may wait, or answer the request itself and give false. */
    public volatile Interception interception;
    /** Null for a reply without one. */
    public volatile String imageBase64;
    /** Whether the server says that Easel's job is the one running, or that it waits behind someone else's. */
    public volatile boolean oursIsRunning;

    public volatile JsonNode comfyStatus;
    public volatile boolean comfyFinishes;

    public interface Interception {
        boolean proceed(Request request) throws Exception;
    }

    public FakeEngines() {
        reset();
        forge();
        comfyUi();
        comfyNodes();
        draws("POST /v1/images/(generations|edits)", () -> withImage("""
                {"data": [%s]}""", """
                {"b64_json": "%s"}"""));
        draws("POST /v1beta/models/.*:predict", () -> withImage("""
                {"predictions": [%s]}""", """
                {"bytesBase64Encoded": "%s"}"""));
        draws("POST /v1beta/models/.*:generateContent", () -> withImage("""
                {"candidates": [{"content": {"parts": [{"thought": true, "inlineData": {"data": "AAAA"}}%s]}}]}""", """
                , {"inlineData": {"data": "%s"}}"""));
    }

    /** The calls that have started a picture. */
    public List<Request> drawings() {
        return requests(DRAW);
    }

    /** The last one's {@code Authorization}. */
    public String lastLogin() {
        return last(DRAW).header("Authorization");
    }

    /** In place of a picture. */
    public void answerDrawings(int status, String json) {
        interception = request -> {
            request.reply(status, json);
            return false;
        };
    }

    /** @param item goes into the reply, unless there is to be no image */
    private JsonNode withImage(String reply, String item) {
        return Json.parse(reply.formatted(imageBase64 == null ? "" : item.formatted(imageBase64)));
    }

    public void reset() {
        forgetRequests();
        interception = request -> true;
        imageBase64 = TestPictures.base64(TestPictures.png(48, 32));
        oursIsRunning = true;
        comfyStatus = Json.object().put("status_str", "success");
        comfyFinishes = true;
    }

    public Map<String, String> settings() {
        return Map.of(
                "EASEL_FORGE_URL",
                url() + "/",
                "EASEL_COMFYUI_URL",
                url() + "/v1",
                "EASEL_OPENAI_URL",
                url(),
                "EASEL_GEMINI_URL",
                url() + "/v1beta/",
                "EASEL_OPENAI_AUTH",
                "admins-openai",
                "EASEL_GEMINI_AUTH",
                "admins-gemini");
    }

    private List<String> images() {
        return Stream.ofNullable(imageBase64).toList();
    }

    private void draws(String route, Supplier<Object> reply) {
        on(route, request -> {
            if (interception.proceed(request)) {
                request.reply(reply.get());
            }
        });
    }

    private void forge() {
        draws(
                "POST /sdapi/v1/(txt|img)2img",
                () -> Map.of("images", images(), "info", "{\"seed\": 4242, \"sd_model_name\": \"mystery\"}"));
        list(
                "sd-models",
                "title",
                "mystery.safetensors [0123456789]",
                "flux1-dev.safetensors",
                "xl/juggernautXL.safetensors");
        list("samplers", "name", "Euler", "Euler a", "DPM++ 2M");
        list("schedulers", "label", "Automatic", "Karras", "Simple");
        list("upscalers", "name", "R-ESRGAN 4x+");
        list("latent-upscale-modes", "name", "Latent", "Latent (nearest)");
        list("loras", "name", "ink");
        answer("GET /sdapi/v1/options", Map.of("sd_model_checkpoint", "mystery.safetensors [0123456789]"));
        answer(
                "GET /controlnet/.*",
                Map.of("model_list", List.of("control_sd15_canny [abc]"), "module_list", List.of("None", "canny")));
        on("POST /internal/progress", this::progress);
        answer("POST (/sdapi/v1/(interrupt|unload-checkpoint)|/interrupt|/free|/queue)", Map.of());
    }

    /** A preview is sent only if one is asked for, and its number is not the one that the caller has. */
    private void progress(Request request) throws IOException {
        boolean sends = oursIsRunning && request.json().path("live_preview").asBoolean(true);
        int known = request.json().path("id_live_preview").asInt(-1);
        request.reply(Json.object()
                .put("active", oursIsRunning)
                .put("queued", !oursIsRunning)
                .put("progress", 0.5)
                .put("id_live_preview", sends ? 1 : known)
                .put(
                        "live_preview",
                        sends && known != 1
                                ? "data:image/png;base64," + TestPictures.base64(TestPictures.png(12, 8))
                                : null));
    }

    public void list(String route, String field, String... names) {
        on(
                "GET /sdapi/v1/" + route,
                request -> request.reply(Stream.of(names)
                        .map(name -> Map.of(field, name, "path", name + ".safetensors"))
                        .toList()));
    }

    public void node(String type, Map<String, List<String>> choices) {
        nodes.put(type, choices);
    }

    public void node(String type, String input, String... choices) {
        node(type, Map.of(input, List.of(choices)));
    }

    private void comfyNodes() {
        node("CheckpointLoaderSimple", "ckpt_name", "house/mystery.safetensors", "only-in-comfy.safetensors");
        node("UNETLoader", "unet_name", "flux1-dev.safetensors");
        node("CLIPLoader", Map.of("clip_name", ENCODERS, "type", List.of("lumina2", "flux2")));
        node("DualCLIPLoader", Map.of("clip_name1", ENCODERS, "type", List.of("flux")));
        node("VAELoader", "vae_name", "sdxl_vae.safetensors", "ae.safetensors");
        node("LoraLoader", "lora_name", "styles/ink.safetensors");
        node("ControlNetLoader", "control_net_name", "control_sd15_canny.safetensors", "canny_xl.safetensors");
        node(
                "KSampler",
                Map.of(
                        "sampler_name", List.of("euler", "euler_ancestral", "dpmpp_2m", "res_multistep"),
                        "scheduler", List.of("normal", "karras", "simple")));
        Stream.of(
                        "CLIPTextEncode",
                        "EmptyLatentImage",
                        "EmptySD3LatentImage",
                        "EmptyFlux2LatentImage",
                        "FluxGuidance",
                        "ModelSamplingAuraFlow",
                        "Flux2Scheduler",
                        "VAEEncode",
                        "ReferenceLatent")
                .forEach(type -> node(type, Map.of()));
    }

    private void comfyUi() {
        answer("GET /embeddings", List.of("neg\\EasyNegative"));
        draws("POST /prompt", () -> Map.of("prompt_id", "job", "node_errors", Map.of()));
        on("GET /object_info/.*", request -> {
            String node = request.line().replaceFirst(".*/", "");
            ObjectNode inputs = Json.object();
            nodes.getOrDefault(node, Map.of())
                    .forEach((input, choices) -> inputs.set(input, Json.tree(List.of(choices))));
            request.reply(
                    nodes.containsKey(node) ? Map.of(node, Map.of("input", Map.of("required", inputs))) : Map.of());
        });
        on(
                "GET /history/job",
                request -> request.reply(
                        !comfyFinishes ? Map.of() : withImage("""
                {"job": {"status": STATUS, "outputs": {"9": {"images": [%s]}}}}""".replace("STATUS", comfyStatus.toString()), """
                {"filename": "a b.png", "subfolder": "", "type": "output"}""")));
        on(
                "GET /queue",
                request -> request.reply(Map.of(
                        "queue_running",
                        List.of(List.of(0, oursIsRunning ? "job" : "other")),
                        "queue_pending",
                        oursIsRunning ? List.of() : List.of(List.of(1, "job")))));
        on("GET /view", request -> request.reply(200, Base64.getMimeDecoder().decode(imageBase64)));
        on(
                "POST /upload/image",
                request -> request.reply(Json.object()
                        .put("name", "upload" + requests("POST /upload/image").size() + ".png")
                        .put("subfolder", "")
                        .put("type", request.text().contains("name=\"type\"\r\n\r\ntemp") ? "temp" : "input")));
    }
}
