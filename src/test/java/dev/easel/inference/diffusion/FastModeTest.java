package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.backend.engine.local.LocalAssembler;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.language.engine.Settings;
import dev.easel.testing.Effort;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FastModeTest {
    private static final double LEAST_PSNR = 35;
    private static final List<String> PROMPTS =
            List.of("city at night", "mountains at sunset", "sea by day", "forest at night");

    private static Components exact;
    private static Components fast;
    private static Components reusing;
    private static Networks networks;

    @BeforeAll
    static void open(@TempDir Path folder) {
        Path sketch = Sketch.unpack(folder.resolve("sketch"));
        LocalAssembler assembler = new LocalAssembler(folder);
        Settings settings = LocalAssembler.settings().build();
        exact = assembler.assemble(sketch);
        fast = assembler.assemble(sketch, settings, DenoiserOptions.Precision.INT8, true);
        reusing = assembler.assemble(sketch, settings, DenoiserOptions.Precision.USUAL, true);
        networks = new Networks(new WeightCache(folder.resolve("cache")));
    }

    @AfterAll
    static void close() {
        networks.close();
    }

    @ParameterizedTest
    @CsvSource({"4, EULER, 0", "20, EULER, 1", "20, EULER_ANCESTRAL, 2", "30, DPMPP_2M, 3"})
    void shortcutsGiveNearlyTheExactPicture(int steps, Sampler sampler, int place) {
        // Usually, each row takes another of the prompts.
        double[] psnr = PROMPTS.stream()
                .skip(Effort.of(place, 0))
                .limit(Effort.of(1, PROMPTS.size()))
                .mapToDouble(prompt ->
                        Psnr.between(draw(exact, prompt, steps, 3, sampler), draw(fast, prompt, steps, 3, sampler)))
                .toArray();

        System.out.println(
                "parity: fast mode at %s steps of %s, PSNR %s".formatted(steps, sampler, Arrays.toString(psnr)));
        assertThat(DoubleStream.of(psnr)).allSatisfy(value -> assertThat(value).isBetween(LEAST_PSNR, 100.0));
    }

    /**
     * The integer sums are the same on every processor, but the floats between them differ in their last bits, which
     * changes how they are rounded to 8. A few millionths more guidance do the same.
     */
    @Test
    void anotherProcessorsLastBitsDoNotMatter() {
        BufferedImage wanted = draw(exact, "sea by day", 20, 3, Sampler.EULER);

        assertThat(IntStream.rangeClosed(1, Effort.of(1, 6)))
                .allSatisfy(bits -> assertThat(
                                Psnr.between(wanted, draw(fast, "sea by day", 20, 3 + bits * 1e-6, Sampler.EULER)))
                        .isGreaterThan(LEAST_PSNR));
    }

    @ParameterizedTest
    @CsvSource({"20, EULER, true", "19, EULER, false", "20, EULER_ANCESTRAL, false", "20, LMS, false"})
    void featuresAreReusedOnlyWhereTheyCanBeEstimated(int steps, Sampler sampler, boolean reused) {
        PictureRequest small = TestDrawings.request(new Prompts("sea by day", "", 3), 64, 64, 1, steps, sampler);
        double psnr =
                Psnr.between(TestDrawings.draw(exact, networks, small), TestDrawings.draw(reusing, networks, small));

        assertThat(Double.isFinite(psnr)).isEqualTo(reused);
    }

    private static BufferedImage draw(
            Components components, String prompt, int steps, double guidance, Sampler sampler) {
        return TestDrawings.draw(
                components,
                networks,
                TestDrawings.request(new Prompts(prompt, "", guidance), 256, 256, 1, steps, sampler));
    }
}
