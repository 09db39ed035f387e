package dev.easel.language.metadata;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Pictures;
import dev.easel.base.picture.PngText;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

public class OtherToolsTest {
    private static final byte[] PNG = TestPictures.png(8, 8);
    private static final List<String> FILES = List.of(
            "utf8-in-text.png",
            "placeholder-text.png",
            "joined-sampler.png",
            "civitai-loras.png",
            "switch-node.png",
            "comfy-comment.jpg",
            "novelai.png",
            "swarm.jpg");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            utf8-in-text.png     | café 猫 --no
            placeholder-text.png | a red kite --no
            joined-sampler.png   | smp="Euler a" sch=Karras -p a red kite --no
            civitai-loras.png    | a red kite <lora:ink:0.7> --no
            switch-node.png      | a red kite --no
            comfy-comment.jpg    | a red kite --no
            novelai.png          | smp=Euler -p a red kite --no
            swarm.jpg            | a red kite --no
            """)
    void theSettingsAreFoundWhateverTheirField(String name, String end) throws IOException {
        Command command = Recipes.find(file(name)).orElseThrow().command();

        assertThat(CommandWriter.write(command)).contains(" stp=25 sd=5 cs=6 ").endsWith(" " + end + " blurry");
        assertThat(command.warnings()).isEmpty();
    }

    /** The last column is a part of the one warning. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            invokeai_metadata | {"generation_mode": "txt2img", "positive_prompt": "kite", "negative_prompt": "blur", "seed": 5, "steps": 9, "cfg_scale": 6.0, "scheduler": "dpmpp_2m_k", "model": {"name": "base"}, "loras": [{"model": {"name": "ink"}, "weight": 0.699999988}]} | mdl=base stp=9 sd=5 cs=6 smp="DPM++ 2M" sch=Karras -p kite <lora:ink:0.7> --no blur |
            Dream | "kite [blur]" -s 9 -S 5 -W 512 -H 768 -C 6 -A k_lms | sz=512x768 stp=9 sd=5 cs=6 smp=LMS -p kite --no blur |
            parameters | {"metadata_scheme": "fooocus", "prompt": "kite", "steps": 9, "seed": "5", "guidance_scale": 4, "resolution": "(768, 1280)", "loras": [["ink.safetensors", 0.5, "01"]], "styles": "['Fooocus Sharp']"} | sz=768x1280 stp=9 sd=5 cs=4 -p kite <lora:ink:0.5> | `Fooocus Sharp`
            parameters | {"sui_image_params": {"prompt": "kite", "steps": 9, "cfgscale": 6, "loras": ["a/ink"], "loraweights": ["0.5"]}} | stp=9 cs=6 -p kite <lora:ink:0.5> | no value for `seed`
            parameters | {"prompt": "kite", "num_inference_steps": 9, "guidance_scale": 6, "seed": 6952411511246973023} | stp=9 cs=6 -p kite | `6952411511246973023` for `sd`
            prompt | {"1": {"inputs": {"ckpt_name": "b"}}, "2": {"inputs": {"model": ["1", 0], "lora_1": {"on": true, "lora": "ink.safetensors", "strength": 0.5}, "lora_2": {"on": false, "lora": "off"}}}, "3": {"inputs": {"text": "kite", "clip": ["1", 1]}}, "4": {"inputs": {"width": 512, "height": 512}}, "6": {"inputs": {"low": 1, "high": 9}}, "5": {"inputs": {"model": ["2", 0], "positive": ["3", 0], "latent_image": ["4", 0], "seed": ["6", 0], "steps": 9, "cfg": 6, "sampler_name": "euler"}}} | mdl=b sz=512x512 stp=9 cs=6 smp=Euler -p kite <lora:ink:0.5> | no value for `seed`
            """)
    void eachToolsNamesAreKnownAndWhatIsMissingIsSaid(String keyword, String text, String meant, String warning) {
        Command command =
                Recipes.find(PngText.add(PNG, keyword, text)).orElseThrow().command();

        assertThat(CommandWriter.write(command)).isEqualTo("img " + meant);
        assertThat(command.warnings()).hasSize(warning == null ? 0 : 1).allMatch(said -> said.contains(warning));
    }

    @Test
    void aSaversPlaceholdersAreNoSettings() {
        assertThat(Recipes.find(
                        PngText.add(PNG, "parameters", "unknown\nNegative prompt: unknown\nSteps: 20, Seed: 0")))
                .isEmpty();
    }

    @Test
    void textInTheLowestBitsOfAlphaIsFound() {
        byte[] text = "kite\nSteps: 9, Seed: 5".getBytes(UTF_8);
        byte[] hidden = ByteBuffer.allocate(128)
                .put("stealth_pnginfo".getBytes(ISO_8859_1))
                .putInt(8 * text.length)
                .put(text)
                .array();
        BufferedImage picture = TestPictures.painted(
                32,
                32,
                BufferedImage.TYPE_INT_ARGB,
                (x, y) -> (0xFE | ((hidden[4 * x + y / 8] >> (7 - y % 8)) & 1)) << 24);

        assertThat(CommandWriter.write(
                        Recipes.find(Pictures.png(picture)).orElseThrow().command()))
                .isEqualTo("img stp=9 sd=5 -p kite");
    }

    @Property(seed = "5")
    void aDamagedFileGivesNothingOrACommandThatParsesBack(
            @ForAll @IntRange(max = 7) int which, @ForAll @IntRange(min = 8, max = 1500) int place, @ForAll byte value)
            throws IOException {
        byte[] file = file(FILES.get(which));
        file[place % file.length] = value;

        checkParsesBack(file);
    }

    @Property(seed = "6")
    void anyTextComesBackFromAPng(@ForAll String text) {
        String clean = new String(text.replace("\0", "").getBytes(UTF_8), UTF_8);

        assertThat(PngText.find(PngText.add(PNG, "note", clean), "note")).contains(clean);
    }

    public static void checkParsesBack(byte[] file) {
        Optional<Command> found = Recipes.find(file).map(Recipes.Found::command);
        found.ifPresent(command -> assertThat(CommandParser.parse(CommandWriter.write(command))
                        .orElseThrow()
                        .options())
                .isEqualTo(command.options()));
    }

    private static byte[] file(String name) throws IOException {
        return Files.readAllBytes(Path.of("src/test/resources/settings", name));
    }
}
