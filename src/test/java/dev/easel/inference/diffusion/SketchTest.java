package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.engine.local.LocalAssembler;
import dev.easel.base.Cancellation;
import dev.easel.base.Pictures;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import java.awt.Color;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SketchTest {
    @TempDir
    static Path folder;

    @AutoClose
    static Networks networks;

    static Components components;

    @BeforeAll
    static void load() {
        Path sketch = Sketch.unpack(folder.resolve("sketch"));
        components = new LocalAssembler(folder).assemble(sketch);
        networks = new Networks(new WeightCache(folder.resolve("cache")));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void colourWordsSteerThePixels(long seed) {
        ToDoubleFunction<Color> redOverBlue = pixel -> pixel.getRed() - pixel.getBlue();
        assertThat(mean(draw("a red circle", seed), redOverBlue))
                .isGreaterThan(mean(draw("a blue circle", seed), redOverBlue) + 20);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void nightIsDarkerThanDay(long seed) {
        assertThat(mean(draw("city at night", seed), Color::getGreen))
                .isLessThan(mean(draw("city by day", seed), Color::getGreen) - 60);
    }

    @Test
    void theSameSeedGivesTheSamePicture() {
        assertThat(Pictures.png(draw("sea", 7)))
                .isEqualTo(Pictures.png(draw("sea", 7)))
                .isNotEqualTo(Pictures.png(draw("sea", 8)));
    }

    @Test
    void wordsPastTheFirstWindowCount() {
        String padding = "a ".repeat(80);
        assertThat(Pictures.png(draw(padding + "night", 1))).isNotEqualTo(Pictures.png(draw(padding + "day", 1)));
    }

    @Test
    void atGuidanceOneTheNegativePromptHasNoEffect() {
        Function<String, byte[]> without = negative -> Pictures.png(pipeline(new Cancellation())
                .draw(
                        TestDrawings.request(new Prompts("sea", negative, 1), 8, 24, 1, 2, Sampler.EULER),
                        (done, total) -> {}));
        assertThat(without.apply("night")).isEqualTo(without.apply(""));
    }

    @Test
    void aCancelledRunStopsAtOnceAndLeavesTheModelUsable() {
        Cancellation cancellation = new Cancellation();
        List<Integer> steps = new ArrayList<>();

        assertThatThrownBy(() -> pipeline(cancellation).draw(request("sea", 1), (done, total) -> {
                    steps.add(done);
                    if (done == 3) {
                        cancellation.request();
                    }
                }))
                .hasMessage("Cancelled.");

        assertThat(steps).containsExactly(1, 2, 3);
        assertThat(draw("sea", 1).getWidth()).isEqualTo(256);
    }

    @Test
    void itFitsThePackageAndHasItsEncoder() throws IOException {
        try (Stream<Path> files = Files.walk(folder.resolve("sketch"))) {
            assertThat(files.mapToLong(file -> file.toFile().length()).sum()).isLessThan(15_000_000);
        }
        assertThat(components.encoding().encoder()).isPresent();
    }

    private static Pipeline pipeline(Cancellation cancellation) {
        return new Pipeline(components, new NetworkRunner(networks, cancellation), Pipeline.WHOLE);
    }

    private static PictureRequest request(String prompt, long seed) {
        return TestDrawings.request(new Prompts(prompt, "", 3), 256, 256, seed, 8, Sampler.EULER_ANCESTRAL);
    }

    private static BufferedImage draw(String prompt, long seed) {
        return pipeline(new Cancellation()).draw(request(prompt, seed), (done, total) -> {});
    }

    private static double mean(BufferedImage picture, ToDoubleFunction<Color> measure) {
        return IntStream.of(picture.getRGB(0, 0, 256, 256, null, 0, 256))
                .mapToObj(Color::new)
                .mapToDouble(measure)
                .average()
                .orElseThrow();
    }
}
