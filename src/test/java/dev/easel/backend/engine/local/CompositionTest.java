package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.library.Models;
import dev.easel.base.Json;
import dev.easel.base.Resources;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.RegionMasks;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.testing.Seams;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Regions, stacked ControlNets, tiling, prompt editing and embeddings, from typed commands to pictures. */
class CompositionTest {
    private static final String GOLDEN = "golden/composition/";
    private static final String SKETCH = "img mdl=sketch sd=3 sz=128 stp=6 ";
    private static final String TINY = "img mdl=small sd=1 sz=32 stp=2 ";

    @TempDir
    static Path folder;

    @AutoClose
    static LocalStudio studio;

    @BeforeAll
    static void writeModels() throws IOException {
        Path models = folder.resolve("models");
        TinyCheckpoint.writeLibrary(models, path -> path.matches("small(-xl)?/.*"));
        TinyCheckpoint.writeAdditions(models);
        Files.write(models.resolve("embeddings/pickled.pt"), Resources.bytes("golden/weights/torch/embedding.pt"));
        Files.write(
                models.resolve("compact-2x.safetensors"), Resources.bytes("golden/upscalers/compact-2x.safetensors"));
        Files.writeString(models.resolve("embeddings/cut.safetensors"), "nothing");
        studio = new LocalStudio(folder.resolve("home"), models, () -> Long.MAX_VALUE);
    }

    static Stream<Arguments> cases() {
        return Json.parse(Resources.bytes(GOLDEN + "cases.json")).properties().stream()
                .map(each -> Arguments.of(each.getKey(), each.getValue()));
    }

    /** The pictures are composition_reference.py's. */
    @ParameterizedTest(name = "{0}")
    @MethodSource("cases")
    void aCommandDrawsWhatItsReferenceDraws(String name, JsonNode expected) {
        List<BufferedImage> attached = Json.items(expected.path("attached"))
                .map(file -> golden(file.asText()))
                .toList();

        BufferedImage ours = studio.picture(
                expected.path("command").asText(),
                attached.stream()
                        .findFirst()
                        .map(first -> new Source(first, Optional.empty(), attached.subList(1, attached.size()))));

        double psnr = Psnr.between(ours, golden(name));
        System.out.printf(Locale.ROOT, "parity: %s, PSNR %.1f dB%n", name, psnr);
        assertThat(psnr).isGreaterThanOrEqualTo(60);
        assertThat(studio.progress().warnings).isEmpty();
    }

    /** A forest's ground is green, and a desert's is sand. */
    @ParameterizedTest
    @CsvSource({"left, right, 0, 128", "right, left, 128, 0"})
    void eachHalfShowsItsOwnScene(String forest, String desert, int forestAt, int desertAt) {
        BufferedImage both =
                studio.picture(SKETCH + "sz=256 region=%s:forest region=%s:desert by day".formatted(forest, desert));

        assertThat(greenOverRed(both, forestAt)).isGreaterThan(20);
        assertThat(greenOverRed(both, desertAt)).isLessThan(-20);
    }

    @Test
    void theStepAcrossATilesEdgeIsLikeThoseInside() {
        double tiled = Seams.edgeOverLargestInside(studio.picture(SKETCH + "+t mountains at sunset"));
        double plain = Seams.edgeOverLargestInside(studio.picture(SKETCH + "mountains at sunset"));

        System.out.printf(Locale.ROOT, "edge over the largest step inside: %.2f tiled, %.2f plain%n", tiled, plain);
        assertThat(tiled).isLessThan(1);
        assertThat(plain).isGreaterThan(2);
    }

    @Test
    void aSwitchAtTheEndChangesNothingAndOneAtTheStartEverything() {
        assertThat(Psnr.between(studio.picture(TINY + "a [city:forest:1.0]"), studio.picture(TINY + "a city")))
                .isInfinite();
        assertThat(Psnr.between(studio.picture(TINY + "a [forest:city:0]"), studio.picture(TINY + "a city")))
                .isInfinite();
    }

    @Test
    void aHighResPassPlaysTheSecondHalfOfTheSchedule() {
        String hires = TINY + "hr=1.5 dns=1 ";
        BufferedImage switched = studio.picture(hires + "[city:forest:1.5]");

        assertThat(Psnr.between(switched, studio.picture(hires + "[city:forest:3]")))
                .isInfinite();
        assertThat(Psnr.between(switched, studio.picture(hires + "city"))).isFinite();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a gloom           | The embedding `gloom` is skipped, so its name is read as words. It was made for
            sea --no pickled  | The embedding `pickled` is skipped, so its name is read as words. It was made for
            (cut:1.2)         | The embedding `cut` is skipped
            embedding:mist-v3 | no embedding named `mist-v3`, so that is read as words. Did you mean `mist-v2`?
            """)
    void anEmbeddingThatCannotBeUsedIsNamed(String words, String warning) {
        studio.picture(TINY + words);

        assertThat(studio.progress().warnings).singleElement().asString().contains(warning);
    }

    @Test
    void embeddingsAreListedAndNamedWhereUsed() {
        assertThat(studio.list())
                .filteredOn(entry -> entry.kind().equals("embedding"))
                .extracting(Models.Entry::name)
                .containsExactly("cut", "mist-v2", "pickled", "xl/gloom");
        assertThat(studio.draw(TINY + "(mist-v2:1.2), cutlery, mist-v22", Optional.empty())
                        .notes())
                .containsExactly("Embeddings: `mist-v2`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            mdl=small-xl ctl=promax sea               ; as in `ctl=promax/depth`
            ctl=pose sea                              ; no ControlNet named `pose`
            ctl=lines@2 sea                           ; names picture 2, and the message has only 1
            cs=1 sea AND city:-1                      ; must add up to more than 0
            stp=40 [a|b|c|d|e] [f|g|h|i|j|k|l]        ; more than 32 different texts
            """)
    void whatCannotBeDrawnIsRefusedInWords(String words, String message) {
        Source source = new Source(golden("hint-1"), Optional.empty(), List.of());

        assertThatThrownBy(() -> studio.picture(TINY + words, Optional.of(source)))
                .hasMessageContaining(message);
    }

    @Test
    void aSecondPassKeepsTheMasksAndAPartHasItsRegionsPrompt() {
        Source mask =
                new Source(TestPictures.painted(64, 32, (x, y) -> x < 32 ? 0xFFFFFF : 0), Optional.empty(), List.of());
        Plan plan = studio.plan("img mdl=sketch region=mask:forest by day", Optional.of(mask));
        DrawRequest request = new DrawRequest(
                plan.model(),
                "sketch",
                "by day",
                "",
                plan.images().get(0).settings(),
                Optional.of(mask),
                plan.valves(),
                "user");

        assertThat(List.of(RegionMasks.promptAt(request, 0.2, 0.5), RegionMasks.promptAt(request, 0.8, 0.5)))
                .containsExactly("forest, by day", "by day");
        assertThat(studio.draw(
                                "img mdl=sketch sz=64x32 stp=1 region=mask:forest hr=2 hru=compact by day",
                                Optional.of(mask))
                        .size())
                .hasToString("128x64");
    }

    private static double greenOverRed(BufferedImage picture, int left) {
        return IntStream.of(picture.getRGB(left, 192, 128, 64, null, 0, 128))
                .map(pixel -> (pixel >> 8 & 0xFF) - (pixel >> 16 & 0xFF))
                .average()
                .orElseThrow();
    }

    private static BufferedImage golden(String name) {
        return Pixels.opaque(Decoder.decode(Resources.bytes(GOLDEN + name + ".png")));
    }
}
