package dev.easel.language.metadata;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.PngText;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestPictures;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecipesTest {
    private static final byte[] PNG = TestPictures.png(8, 8);

    @Test
    void forgesTextBecomesACommand() {
        String text = """
                a (red) fox,
                狐 sd=1 <lora:ink:0.8>
                Negative prompt: blur
                snow
                Steps: 20, Sampler: DPM++ 2M Karras, CFG scale: 6.5, Lora hashes: "ink: 01, Seed: 9", Seed: 5, Size: 512x768, Model: base, Denoising strength: 0.4, Hires upscale: 1.5, Hires upscaler: R-ESRGAN 4x+
                Template: ignored""";

        Command command = read("parameters", text);

        assertThat(command.options())
                .containsAllEntriesOf(Map.of(
                        "steps",
                        "20",
                        "sampler_name",
                        "DPM++ 2M",
                        "scheduler",
                        "Karras",
                        "cfg_scale",
                        "6.5",
                        "seed",
                        "5",
                        "size",
                        "512x768",
                        "model",
                        "base",
                        "hr_scale",
                        "1.5",
                        "hr_upscaler",
                        "R-ESRGAN 4x+"));
        Command pasted = CommandParser.parse(CommandWriter.write(command)).orElseThrow();
        assertThat(Escapes.remove(pasted.subject())).isEqualTo("a (red) fox, 狐 sd=1 <lora:ink:0.8>");
        assertThat(pasted.negative()).isEqualTo("blur snow");
        assertThat(pasted.options()).isEqualTo(command.options());
    }

    @Test
    void aValueThatEaselDoesNotTakeIsNamed() {
        assertThat(read("parameters", "fox\nSteps: 20, Sampler: Homemade, Seed: 1")
                        .warnings())
                .singleElement()
                .asString()
                .contains("`Homemade`");
    }

    @Test
    void aComfyUiGraphIsFollowedThroughLorasAndControlNets() {
        Command command = read("prompt", """
                {"1": {"inputs": {"ckpt_name": "xl/base.safetensors"}, "is_changed": [NaN]},
                 "2": {"inputs": {"model": ["1", 0], "clip": ["1", 1], "lora_name": "styles/ink.safetensors", "strength_model": 0.8, "strength_clip": 0.8}},
                 "3": {"inputs": {"text": "blur", "clip": ["2", 1]}},
                 "4": {"inputs": {"text": ["9", 0], "clip": ["2", 1]}},
                 "5": {"inputs": {"positive": ["4", 0], "negative": ["3", 0]}},
                 "6": {"inputs": {"width": 832, "height": 1216}},
                 "7": {"inputs": {"model": ["2", 0], "positive": ["5", 0], "negative": ["5", 1], "latent_image": ["6", 0],
                       "seed": 7, "steps": 25, "cfg": 5.0, "sampler_name": "dpmpp_2m_sde_gpu", "scheduler": "sgm_uniform"}},
                 "9": {"inputs": {"value": "a fox"}}}""");

        assertThat(CommandWriter.write(command))
                .contains(
                        "mdl=xl/base.safetensors",
                        "sz=832x1216",
                        "stp=25",
                        "sd=7",
                        "cs=5",
                        "smp=\"DPM++ 2M SDE\"",
                        "sch=\"SGM Uniform\"")
                .endsWith("a fox <lora:ink:0.8> --no blur");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "easel|img:set openai_auth=theirs",
                "parameters|just a caption",
                "prompt|[1",
                "prompt|{\"1\": {\"inputs\": {\"positive\": [\"1\", 0], \"latent_image\": [\"1\", 0]}}}"
            })
    void metadataThatIsNoRecipeIsPassedOver(String keyword, String text) {
        assertThat(Recipes.find(PngText.add(PNG, keyword, text))).isEmpty();
    }

    @Test
    void whatEaselWritesReadsBackAndLeavesThePixelsAlone() {
        byte[] png = stamped("лиса\nSteps: 1");

        assertThat(PngText.find(png, "parameters")).contains("""
                лиса Steps: 1 <lora:ink:0.8>
                Negative prompt: blur
                Steps: 20, Sampler: Euler a, Schedule type: Karras, CFG scale: 7, Seed: 5, Size: 8x8, Model hash: 0123456789, Model: base, Lora hashes: "ink: abcdefabcdef", Version: Easel, Hashes: {"lora:ink":"abcdefabcdef","model":"0123456789"}""");
        assertThat(Pixels.of(Decoder.decode(png))).isEqualTo(Pixels.of(Decoder.decode(PNG)));
    }

    static byte[] stamped(String prompt) {
        List<Settings.Lora> loras = List.of(new Settings.Lora("ink", 0.8, 0.8));
        Settings settings = Settings.builder(new Size(8, 8), 5)
                .set(Option.STEPS, 20)
                .set(Option.CFG, 7.0)
                .set(Option.SAMPLER, "Euler a")
                .set(Option.SCHEDULER, "Karras")
                .loras(loras, loras)
                .build();
        return Infotext.stamp(
                new Drawing(
                        PNG,
                        new Size(8, 8),
                        "sd/base.safetensors",
                        5,
                        new Drawing.FileHashes("0123456789abcdef", Map.of("ink", "abcdef".repeat(4)))),
                new DrawRequest(
                        Optional.empty(), "sd15", prompt, "blur", settings, Optional.empty(), Valves.DEFAULTS, ""),
                "img fox");
    }

    private static Command read(String keyword, String text) {
        return Recipes.find(PngText.add(PNG, keyword, text)).orElseThrow().command();
    }
}
