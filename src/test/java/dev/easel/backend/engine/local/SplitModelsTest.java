package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DenoisingNetwork;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.drawing.Memory;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** klein and Z-Image as people keep them: in ComfyUI's folders, with parts missing, doubled or mistaken. */
class SplitModelsTest {
    private static final String KLEIN = "diffusion_models/flux-2-klein-4b.safetensors";
    private static final String ENCODER = "text_encoders/qwen_3_4b.safetensors";
    private static final String DRAW = "img sz=32 stp=1 sd=1 mdl=";

    @TempDir
    Path folder;

    @AutoClose
    LocalStudio studio;

    private Path models;
    private long memory = Long.MAX_VALUE;

    @BeforeEach
    void writeModels() throws IOException {
        models = TinyCheckpoint.writeTransformers(
                folder.resolve("ComfyUI/models"), path -> !path.startsWith("diffusers/"));
        studio = new LocalStudio(folder.resolve("home"), models, () -> memory);
    }

    @Test
    void eachFileIsListedForWhatItIs() {
        assertThat(studio.list())
                .allMatch(entry -> entry.problem() == null)
                .extracting(entry -> entry.name() + " " + entry.kind() + " " + entry.family())
                .contains(
                        "flux-2-klein-4b checkpoint flux2-klein",
                        "z_image_turbo checkpoint z-image",
                        "qwen_3_4b text_encoder null",
                        "klein-vae vae flux2-klein",
                        "z-image-vae vae z-image",
                        "klein-native lora flux2-klein",
                        "klein-kohya lora flux2-klein",
                        "klein-peft lora flux2-klein",
                        "z-image-native lora z-image",
                        "z-image-kohya lora z-image",
                        "z-image-peft lora z-image");
    }

    @ParameterizedTest
    @CsvSource({
        "klein, flux-2-klein-4b, 4",
        "klein-base, flux-2-klein-base-4b, 20",
        "z-image, z_image_turbo, 8",
        "ZIT, z_image_turbo, 8",
        "renamed, renamed, 4"
    })
    void aFamilysNameFindsItsFileAndPreset(String typed, String file, int steps) throws IOException {
        Files.copy(models.resolve(KLEIN), models.resolve("flux-2-klein-base-4b.sft"));
        Files.copy(models.resolve(KLEIN), models.resolve("renamed.safetensors"));

        Plan plan = studio.plan("img mdl=" + typed + " a fox", Optional.empty());

        assertThat(plan.model()).contains(file);
        assertThat(plan.images().get(0).settings().steps()).isEqualTo(steps);
        assertThat(plan.images().get(0).settings().size()).isEqualTo(new Size(1024, 1024));
    }

    @Test
    void aModelThatIsNotHereIsOfferedWithItsSizeAndLicence() throws IOException {
        Files.delete(models.resolve(KLEIN));

        assertThatThrownBy(() -> studio.picture(DRAW + "klein a fox"))
                .hasMessageContaining("`img:pull klein` (8.9 GB, licence Apache-2.0)");
    }

    @ParameterizedTest
    @CsvSource({
        ENCODER + ", needs the text encoder Qwen3",
        "vae/klein-vae.safetensors, Put the VAE for FLUX.2 klein 4B",
        "qwen_tokenizer/tokenizer.json, needs Qwen's `vocab.json`"
    })
    void aMissingPartIsNamed(String part, String message) throws IOException {
        Files.delete(models.resolve(part));

        assertThatThrownBy(() -> studio.picture(DRAW + "klein a fox")).hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Qwen3-4B-Thinking-2507", "qwen3vl_4b_bf16", "Qwen3-VL-4B"})
    void aRelativeOfTheEncoderIsNotTakenForIt(String name) throws IOException {
        Files.move(models.resolve(ENCODER), models.resolve("text_encoders/" + name + ".safetensors"));

        assertThatThrownBy(() -> studio.picture(DRAW + "klein a fox")).hasMessageContaining("needs the text encoder");
    }

    @Test
    void theLaterReleaseServesWithAWarningUntilTheFirstIsThere() throws IOException {
        Path later =
                Files.move(models.resolve(ENCODER), models.resolve("text_encoders/Qwen3-4B-Instruct-2507.safetensors"));
        studio.picture(DRAW + "klein a fox");
        assertThat(studio.progress().warnings).singleElement().asString().contains("later release of Qwen3");

        studio.progress().warnings.clear();
        Files.copy(later, models.resolve(ENCODER));
        studio.picture(DRAW + "klein a fox");
        assertThat(studio.progress().warnings).isEmpty();
    }

    @Test
    void anEncoderOfTooFewBlocksIsNotTakenEither() throws IOException {
        Path file = models.resolve(ENCODER);
        TinyCheckpoint.write(
                file, TinyCheckpoint.shapesIn(file), name -> name.matches(".*layers.2\\d.*") ? "" : name, Map.of());

        assertThatThrownBy(() -> studio.picture(DRAW + "klein a fox")).hasMessageContaining("needs the text encoder");
    }

    @Test
    void anAllInOneCheckpointDrawsTheSame() throws IOException {
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        Map<String, String> prefixes = new HashMap<>();
        int[] split = Pixels.of(studio.picture(DRAW + "z-image a fox"));
        for (Map.Entry<String, String> part : Map.of(
                        "diffusion_models/z_image_turbo.safetensors",
                        "model.diffusion_model.",
                        ENCODER,
                        "text_encoders.qwen3_4b.transformer.",
                        "vae/z-image-vae.safetensors",
                        "vae.")
                .entrySet()) {
            shapes.putAll(TinyCheckpoint.shapesIn(models.resolve(part.getKey())));
            shapes.keySet().forEach(name -> prefixes.putIfAbsent(name, part.getValue()));
            Files.move(models.resolve(part.getKey()), folder.resolve(part.getValue()));
        }
        TinyCheckpoint.write(
                models.resolve("checkpoints/aio.safetensors"), shapes, name -> prefixes.get(name) + name, Map.of());

        assertThat(Pixels.of(studio.picture(DRAW + "aio a fox"))).isEqualTo(split);
    }

    @Test
    void fluxTwoDevIsRefusedByName() throws IOException {
        Map<String, List<Integer>> shapes = TinyCheckpoint.shapesIn(models.resolve(KLEIN));
        shapes.put("guidance_in.in_layer.weight", List.of(128, 256));
        TinyCheckpoint.writeShapes(models.resolve("large.safetensors"), shapes);

        assertThatThrownBy(() -> studio.picture(DRAW + "large a fox")).hasMessageContaining("is FLUX.2 dev");
    }

    @Test
    void whatHasNoEffectIsSaid() throws IOException {
        TinyCheckpoint.writeShapes(
                models.resolve("loras/old.safetensors"),
                Map.of(
                        "lora_unet_single_blocks_0_linear1.lora_down.weight", List.of(2, 128),
                        "lora_unet_single_blocks_0_linear1.lora_up.weight", List.of(7 * 128, 2)));

        studio.picture(DRAW + "klein <lora:old:1> <lora:z-image-peft:1> (fog:1.3) " + "a".repeat(600));

        assertThat(studio.progress().warnings)
                .satisfiesExactly(
                        warning -> assertThat(warning).contains("`old` is skipped", "a LoRA for Flux"),
                        warning -> assertThat(warning).contains("It was made for Z-Image"),
                        warning -> assertThat(warning).contains("reads 512 tokens"),
                        warning -> assertThat(warning).contains("as plain text"));
    }

    @Test
    void whenBothDoNotFitTheEncoderAndTheTransformerTakeTurns() {
        int[] together = Pixels.of(studio.picture(DRAW + "klein a fox"));
        studio.picture(DRAW + "klein a hare");
        assertThat(studio.progress().statuses).doesNotContain("Loading flux-2-klein-4b");

        memory = leastMemory();
        studio.picture(DRAW + "klein a crow");
        studio.picture(DRAW + "klein an owl");
        assertThat(studio.progress().statuses)
                .containsSubsequence("Loading flux-2-klein-4b", "Reading the prompt", "Loading flux-2-klein-4b");

        assertThat(Pixels.of(studio.picture(DRAW + "klein a fox"))).isEqualTo(together);
        assertThat(studio.progress().statuses).doesNotContain("Reading the prompt", "Loading flux-2-klein-4b");
    }

    /** For klein at 32x32, without its encoder. */
    private long leastMemory() {
        DiffusionModel model = ModelFamilies.open(models.resolve(KLEIN));
        Vae vae = model.vaeFrom(models.resolve("vae/klein-vae.safetensors"));
        DenoisingNetwork denoiser = model.denoiser(DenoiserOptions.PLAIN);
        return Memory.BASE
                + denoiser.workingBytes(32 * 32)
                + vae.workingBytes(32 * 32)
                + Stream.of(
                                denoiser.networks().get(0),
                                vae.decoder(),
                                vae.encoder().orElseThrow())
                        .mapToLong(Blueprint::weightBytes)
                        .sum();
    }

    @Test
    void onAGpuTheBestWholeModelThatFitsIsTheDefault() throws IOException {
        Function<Optional<Long>, Optional<String>> chosen =
                gpu -> studio.choice().inPlaceOfDefault(Valves.DEFAULTS, () -> gpu);
        Optional<Long> large = Optional.of(8L << 30);

        assertThat(chosen.apply(Optional.empty())).isEmpty();
        assertThat(chosen.apply(Optional.of(2L << 30))).isEmpty();
        assertThat(chosen.apply(large)).contains("z_image_turbo");
        assertThat(studio.choice()
                        .inPlaceOfDefault(
                                Valves.DEFAULTS.with(Layer.ENVIRONMENT, Map.of("allowed_models", "*klein*")),
                                () -> large))
                .contains("flux-2-klein-4b");
        Files.delete(models.resolve("vae/z-image-vae.safetensors"));
        assertThat(chosen.apply(large)).contains("flux-2-klein-4b");
    }

    @Test
    void aPictureByTheDefaultSaysWhatABetterModelWouldCost() throws IOException {
        assertThat(studio.choice().advice("DreamShaper8_LCM"))
                .contains("Better pictures, at about 20 times the work: `mdl=klein`");
        assertThat(studio.choice().advice("z_image_turbo")).isEmpty();
        Files.delete(models.resolve(KLEIN));
        assertThat(studio.choice().advice("DreamShaper8_LCM").orElseThrow())
                .endsWith("`img:pull klein` (8.9 GB, licence Apache-2.0)");
        assertThat(studio.choice()
                        .inPlaceOfDefault(
                                Valves.DEFAULTS.with(Layer.ENVIRONMENT, Map.of("allowed_models", "ds8")), () -> {
                                    throw new AssertionError(
                                            "With nothing to choose from, the device need not be known");
                                }))
                .isEmpty();
    }
}
