package dev.easel.job.finishing;

import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Resources;
import dev.easel.base.picture.Pixels;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.Color;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** The finishing steps as people type them, on the local engine and on stand-ins for the others. */
class FinishingIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("engine:, llm: 'ollama:seer', model: sketch, steps: 2, cfg_scale: 1");
        install("upscalers/real-2x.pth", "ESRGAN/RealESRGAN_x4plus.pth");
        install("upscalers/source.png", "ESRGAN/broken.pth");
        install("detectors/portrait.onnx", "detectors/people.onnx");
        for (String name : List.of("food/brunch", "food/noodles", "food/picnic", "streets/alley")) {
            Path file = easel.home.resolve("references/" + name + ".png");
            TestFiles.write(file, TestPictures.png(32 + name.length(), 32));
        }
        easel.write("references/food/description.txt", "dishes, in daylight");
        TinyCheckpoint.writeTransformers(
                easel.home.resolve("models"),
                path -> path.matches("(text_encoders|qwen_tokenizer)/.*|(diffusion_models|vae)/.*klein.*"));
        install("detectors/red-is-near.onnx", "depth.onnx");
        install("detectors/one-pose.onnx", "movenet.onnx");
        Path models = easel.home.resolve("models");
        TinyCheckpoint.writeLibrary(models, path -> path.matches("small(-xl)?/.*|xl-kohya.safetensors"));
        TinyCheckpoint.writeAdditions(models);
        // Details are drawn at the model's own size.
        easel.write("valves/families/small.yaml", "small: {size: 64}");
        easel.write("valves/models.yaml", "small-xl: {engines: [local], family: small}");
        Files.move(models.resolve("xl-kohya.safetensors"), models.resolve("ink.safetensors"));
        Files.move(
                models.resolve("embeddings/xl/gloom.safetensors"),
                models.resolve("embeddings/easynegative.safetensors"));
        servers.node("UpscaleModelLoader", "model_name", "4x-UltraSharp.pth");
        servers.on(
                "POST /sdapi/v1/extra-single-image",
                request -> request.reply(Map.of("html_info", "", "image", servers.imageBase64)));
    }

    private static void install(String golden, String target) throws IOException {
        TestFiles.write(easel.home.resolve("models").resolve(target), Resources.bytes("golden/" + golden));
    }

    @BeforeEach
    void forget() {

        llm.adviser = question -> "{\"category\": \"food\", \"tone\": 75, \"angle\": 25}";
    }

    private static ChatReply send(String text, BufferedImage... pictures) {
        return ChatReply.of(easel.as("user").inChat("chat"), message(text, pictures));
    }

    @Test
    void againRepeatsEveryStep() {
        ChatReply first = send("img sz=64 sd=1 hru=realesrgan hr=3 hrt=128 detail=face:0.5 sea");

        assertThat(first.content()).doesNotContain("⚠");
        assertThat(first.size()).isEqualTo("192x192");
        assertThat(first.citation("DETAILS"))
                .contains("by `RealESRGAN_x4plus`", "Refined in 4 tiles", "`face` at strength 0.5, found by `people`");
        assertThat(send("img:again sd=1").pngs().get(0)).isEqualTo(first.pngs().get(0));
        assertThat(send("img:up dns=0").citation("DETAILS"))
                .contains("`Lanczos`")
                .doesNotContain("Detailed");
        assertThat(send("img:again").size()).isEqualTo("384x384");
    }

    @Test
    void modelsAreListedByKindAndABrokenOneSaysWhy() {
        assertThat(send("img:models").content()).contains("upscaler", "detector", "is not a PyTorch file");
        assertThat(send("img:up hru=broken", gradient(32, 32)).content()).contains("is not a PyTorch file");
    }

    @Test
    void whatNoDetectorKnowsIsFoundByTheVisionModel() {
        llm.adviser = question -> "{\"boxes\": [{\"left\": 500, \"top\": 250, \"right\": 750, \"bottom\": 750}]}";
        BufferedImage before = gradient(100, 60);

        ChatReply reply = send("img:detail ge=forge detail=\"tea cup\" porcelain", before);

        assertThat(llm.askedTo("You locate")).extracting(FakeLlm.Asked::input).containsExactly("tea cup");
        assertThat(reply.citation("DETAILS")).contains("found by `ollama:seer`: 35x42 at 45,9");
        JsonNode sent = servers.last("POST /sdapi/v1/img2img").json();
        assertThat(sent.path("denoising_strength").asDouble()).isEqualTo(0.35);
        assertThat(sent.path("width").asInt()).isGreaterThanOrEqualTo(512);
        assertThat(sent.has("mask")).isTrue();
        assertThat(Pixels.of(reply.picture().getSubimage(0, 0, 45, 60)))
                .isEqualTo(Pixels.of(before.getSubimage(0, 0, 45, 60)));
        assertThat(reply.picture().getRGB(62, 30)).isNotEqualTo(before.getRGB(62, 30));
    }

    @Test
    void aPictureOutlivesAFailureOfItsDetails() {
        servers.interception = request -> {
            if (request.line().endsWith("img2img")) {
                request.reply(500, "{\"error\": \"OutOfMemoryError\"}");
            }
            return request.line().endsWith("txt2img");
        };

        ChatReply reply = send("img ge=forge detail=face a fox");

        assertThat(reply.size()).isEqualTo("48x32");
        assertThat(reply.content()).contains("Detailing `face` failed after 0 of 1");
    }

    @Test
    void serversEnlargeWithTheirOwnUpscalers() {
        assertThat(send("img:up ge=forge hru=esrgan hr=3 dns=0", gradient(33, 21))
                        .size())
                .isEqualTo("99x63");
        JsonNode extras = servers.last("POST .*/extra-single-image").json();
        assertThat(extras.path("upscaler_1").asText()).isEqualTo("R-ESRGAN 4x+");
        assertThat(extras.path("upscaling_resize").asDouble()).isEqualTo(3);
        assertThat(servers.drawings()).isEmpty();

        assertThat(send("img:up ge=comfyui hru=ultrasharp hr=4 hrt=128", gradient(56, 32))
                        .size())
                .isEqualTo("224x128");
        assertThat(servers.requests("POST /prompt"))
                .extracting(request -> Json.items(request.json().path("prompt"))
                        .map(node -> node.path("class_type").asText())
                        .filter(type -> type.matches("KSampler|ImageUpscaleWithModel"))
                        .toList())
                .containsExactly(List.of("ImageUpscaleWithModel"), List.of("KSampler"), List.of("KSampler"));
    }

    @Test
    void anUpscalerSavedForAnotherEngineGivesWay() {
        easel.chat("saver", "img:set hru=4x-UltraSharp");

        ChatReply reply = easel.chat("saver", message("img:up dns=0", gradient(20, 20)));

        assertThat(reply.size()).isEqualTo("40x40");
        assertThat(reply.content()).contains("Lanczos enlarges the picture in place of the valve");
    }

    @Test
    void aCloudIsCalledOnceAndSaysWhatItLeavesOut() {
        assertThat(send("img ge=openai detail=face a fox").content()).contains("cannot honour `detail=`");
        assertThat(send("img:up ge=openai hru=esrgan").content()).contains("`hru=` is ignored");
        assertThat(send("img:detail ge=openai").content()).contains("cannot redraw details");
        assertThat(servers.drawings()).hasSize(2);
    }

    @Test
    void theLlmChoosesReferencesAndAgainKeepsThem() {
        ChatReply first = send("img ge=gemini sd=1 ref=auto ramen from above");

        assertThat(llm.askedTo("You choose"))
                .extracting(FakeLlm.Asked::input)
                .containsExactly("Categories:\n- food: dishes, in daylight\n- streets\n\nRequest: ramen from above");
        assertThat(first.content())
                .containsPattern("tone 75% from `food/\\w+.png`; camera angle 25% from")
                .doesNotContain("⚠");
        assertThat(first.repeatCommand())
                .contains("sd=1", "ref=food tone=75 angle=25")
                .doesNotContain("Image 1");
        JsonNode sent = sent();
        assertThat(sent.findValuesAsText("data")).hasSize(2).doesNotHaveDuplicates();
        assertThat(sent.findValue("text").asText())
                .startsWith("ramen from above")
                .contains("Image 1 is a reference for the tone alone, at a strength of 75%", "Image 2");

        send("img:again sd=1");
        assertThat(sent()).isEqualTo(sent);
        assertThat(llm.askedTo("You choose")).hasSize(1);
    }

    @Test
    void withAndWithoutAreDrawnSideBySideAtOnce() {
        CountDownLatch together = new CountDownLatch(2);
        servers.interception = request -> {
            together.countDown();
            return together.await(20, TimeUnit.SECONDS);
        };

        ChatReply reply = send("img ge=openai ref=auto tone={!0|50} angle=0 ramen");

        assertThat(reply.content()).doesNotContain("⚠");
        assertThat(servers.requests("POST /v1/images/generations")).hasSize(1);
        assertThat(servers.last("POST /v1/images/edits").text())
                .contains("strength of 50%")
                .doesNotContain("Image 2");
        assertThat(reply.citation("DETAILS 2")).contains("tone 50% from");
        assertThat(llm.askedTo("You choose")).hasSize(1);
    }

    @Test
    void kleinSeesTheReferences() {
        String command = "img mdl=klein sz=32 sd=1 stp=1 ref=food angle=0 tone=";

        assertThat(send(command + "50 ramen").content())
                .contains("References: tone 50%")
                .doesNotContain("⚠");
        assertThat(Pixels.of(send(command + "0 ramen").picture()))
                .isEqualTo(
                        Pixels.of(send("img mdl=klein sz=32 sd=1 stp=1 ramen").picture()))
                .isNotEqualTo(Pixels.of(send(command + "50 ramen").picture()));
    }

    @Test
    void referencesThatCannotBeUsedAreAnnounced() {
        llm.adviser = question -> "I like noodles.";

        assertThat(send("img ge=gemini ref=auto dishes").content())
                .contains("So the references come from `food`, at 50%");
        assertThat(send("img ge=gemini ref=cars a fox").content()).contains("There are `food`, `streets`");
        assertThat(send("img ge=forge ref=auto a fox").content()).contains("cannot honour `ref=`");
        assertThat(send("img ge=forge a fox, camera angle=45").content()).contains("needs `ref=auto`");
        assertThat(sent().path("prompt").asText()).isEqualTo("a fox, camera angle=45");
    }

    @Test
    void depthAndPosesAreFoundForAServerAndAReadyHintIsLeftAlone() {
        servers.answer(
                "GET /controlnet/.*",
                Map.of(
                        "model_list",
                        List.of("sd15_depth", "sd15_openpose"),
                        "module_list",
                        List.of("None", "openpose")));
        BufferedImage photo = TestPictures.painted(64, 64, (x, y) -> x < 32 ? 0xC08040 : 0x408040);

        ChatReply reply = send("img ge=forge ctl=depth ctl=pose ctl=openpose a fox", photo);

        List<BufferedImage> hints = hintsSent();
        assertThat(reply.citation("DETAILS"))
                .contains("the depth that `depth` found", "the poses that `movenet` found");
        assertThat(reply.repeatCommand()).doesNotContain("@");
        assertThat((hints.get(0).getRGB(5, 5) & 0xFF) - (hints.get(0).getRGB(60, 5) & 0xFF))
                .isGreaterThan(150);
        assertThat(hints.get(1).getRGB(32, 6) & 0xFFFFFF).isNotZero();
        assertThat(hints.get(1).getRGB(60, 60) & 0xFFFFFF).isZero();
        // Forge has a preprocessor of that name.
        assertThat(Pixels.of(hints.get(2))).isEqualTo(Pixels.of(photo));

        assertThat(send("img ge=forge ctl=depth ctl=pose a fox", hints.get(0), hints.get(1))
                        .citation("DETAILS"))
                .contains("looks like a depth map", "looks like a skeleton");
        assertThat(Pixels.of(hintsSent().get(1))).isEqualTo(Pixels.of(hints.get(1)));
        assertThat(send("img ge=forge ctl=pose a fox", TestPictures.painted(64, 64, (x, y) -> 0x008080))
                        .content())
                .contains("found nobody");
    }

    private static List<BufferedImage> hintsSent() {
        return sent().findValuesAsText("image").stream()
                .map(image -> Pictures.decode(Base64.getDecoder().decode(image)))
                .toList();
    }

    /** A command stands in an indented line, and what follows it after three spaces is a remark. */
    @Test
    void anEnlargedStickerKeepsItsTransparencyAndItsEdgeGetsNoHalo() {
        BufferedImage sticker = new BufferedImage(64, 64, BufferedImage.TYPE_INT_ARGB);
        for (int x = 16; x < 64; x++) {
            for (int y = 0; y < 64; y++) {
                sticker.setRGB(x, y, x < 32 ? 0x80C00000 : 0xFFC00000);
            }
        }
        ChatReply reply = easel.chat("sticker", message("img:up hr=2 hru=lanczos dns=0", sticker));

        for (BufferedImage larger : List.of(
                reply.picture(), easel.chat("sticker", reply.repeatCommand()).picture())) {
            assertThat(larger.getRGB(8, 64)).isZero();
            assertThat(larger.getRGB(100, 64)).isEqualTo(0xFFC00000);
            Color edge = new Color(larger.getRGB(48, 64), true);
            assertThat(List.of(edge.getAlpha(), edge.getGreen())).containsExactly(0x80, 0);
            assertThat(edge.getRed()).isBetween(0xBE, 0xC2);
        }
        assertThat(easel.chat("sticker", "img:up hr=2 hru=lanczos dns=0")
                        .picture()
                        .getRGB(8, 64))
                .isZero();
    }

    @Test
    void comfyUiGetsAnAttachmentInItsTemporaryFolder() {
        send("img:up ge=comfyui hru=ultrasharp hr=4 dns=0", gradient(56, 32));

        assertThat(servers.last("POST /prompt").json().findValuesAsText("image"))
                .contains("upload1.png [temp]");
    }

    @TestFactory
    Stream<DynamicTest> everyRecipeRunsWithoutAWarning() throws IOException {
        Http cook = easel.as("cook").inChat("chat");
        ChatReply.of(cook, "img:set mdl=small-xl sz=40 cs=2");
        List<String> lines = Files.readAllLines(Path.of("docs/composition.md")).stream()
                .dropWhile(line -> !line.equals("## Recipes"))
                .filter(line -> line.startsWith("    "))
                .map(String::strip)
                .toList();
        assertThat(lines).hasSizeGreaterThan(20);
        return lines.stream()
                .map(line -> DynamicTest.dynamicTest(line, () -> {
                    String command = line.replaceFirst(" {3}.*", "");
                    ChatReply reply = ChatReply.of(
                            cook, line.contains("   attach") ? message(command, gradient(48, 48)) : command);

                    assertThat(reply.content()).doesNotContain("⚠", "❌");
                    assertThat(reply.pngs()).isNotEmpty();
                    // What is in the command that repeats a picture has reached its settings.
                    assertThat(Pattern.compile("\\b(hru|hrt|detail|region|ctl|ref|tone|smp)=|\\+t")
                                    .matcher(command)
                                    .results())
                            .allMatch(option -> reply.citation("DETAILS").contains(option.group()));
                }));
    }
}
