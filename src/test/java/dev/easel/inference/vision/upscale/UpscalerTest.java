package dev.easel.inference.vision.upscale;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.Resampling;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.vision.Runner;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The models and their pictures are spandrel's, from finishing_reference.py. */
class UpscalerTest {
    private static final Path GOLDEN = Path.of("src/test/resources/golden/upscalers");

    @TempDir
    static Path folder;

    static BufferedImage upscale(Path file, BufferedImage picture, int width, int height, int tile, Path cache) {
        return upscale(file, picture, width, height, tile, cache, Device.CPU);
    }

    private static BufferedImage upscale(
            Path file, BufferedImage picture, int width, int height, int tile, Path cache, Device device) {
        try (Networks networks = new Networks(new WeightCache(cache), () -> device)) {
            return new TiledUpscaler(file)
                    .answer(
                            new TiledUpscaler.Enlargement(picture, width, height, tile),
                            new Runner(networks, Progress.silent(new Cancellation())));
        }
    }

    static BufferedImage read(Path file) throws IOException {
        return TestPictures.read(file);
    }

    /** In levels of 255. */
    static int largestDifference(BufferedImage first, BufferedImage second) {
        int[] ours = Pixels.of(first);
        int[] theirs = Pixels.of(second);
        assertThat(ours).hasSameSizeAs(theirs);
        return IntStream.range(0, 3 * ours.length)
                .map(at -> Math.abs((ours[at / 3] >> (at % 3 * 8) & 0xFF) - (theirs[at / 3] >> (at % 3 * 8) & 0xFF)))
                .max()
                .orElseThrow();
    }

    private static BufferedImage noise(int width, int height) {
        Random random = new Random(1);
        return TestPictures.painted(width, height, (x, y) -> 0x404040 + (random.nextInt() & 0x3F3F3F));
    }

    @ParameterizedTest
    @CsvSource({
        "old-4x.pth, CPU",
        "plus-1x.pth, CPU",
        "bsrgan-4x.pth, CPU",
        "real-2x.pth, CPU",
        "real-2x.pth, REHEARSAL",
        "compact-3x.pth, CPU",
        "compact-3x.pth, REHEARSAL",
        "compact-2x.safetensors, CPU"
    })
    void eachLayoutGivesSpandrelsPicture(String name, Device device) throws IOException {
        BufferedImage expected = read(GOLDEN.resolve(name.replaceFirst("\\.\\w+$", ".png")));
        BufferedImage source = read(GOLDEN.resolve("source.png"));
        // Spandrel fills such a model's input up to a multiple of four, where two is enough.
        int edge = name.startsWith("real") ? 12 : 0;

        BufferedImage ours =
                upscale(GOLDEN.resolve(name), source, expected.getWidth(), expected.getHeight(), 256, folder, device);

        assertThat(largestDifference(without(edge, ours), without(edge, expected)))
                .isLessThanOrEqualTo(1);
    }

    private static BufferedImage without(int edge, BufferedImage picture) {
        return picture.getSubimage(0, 0, picture.getWidth() - edge, picture.getHeight() - edge);
    }

    @ParameterizedTest
    @CsvSource({"any-size.onnx", "fixed-half.onnx"})
    void anExportGivesThePictureOfItsWeights(String name) {
        BufferedImage source = noise(101, 70);
        BufferedImage expected = upscale(GOLDEN.resolve("compact-2x.safetensors"), source, 202, 140, 256, folder);

        BufferedImage ours = upscale(GOLDEN.resolve(name), source, 202, 140, 64, folder);

        // An export's input is filled up at the right and the bottom.
        assertThat(largestDifference(without(8, ours), without(8, expected))).isLessThanOrEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"compact-3x.pth, 3", "compact-3x.pth, 1.37", "compact-2x.safetensors, 2.1", "real-2x.pth, 2"})
    void tilesLeaveNoSeamAtAnySize(String name, double scale) {
        BufferedImage source = noise(141, 103);
        int width = (int) (141 * scale);
        int height = (int) (103 * scale);

        assertThat(largestDifference(
                        upscale(GOLDEN.resolve(name), source, width, height, 96, folder),
                        upscale(GOLDEN.resolve(name), source, width, height, 256, folder)))
                .isLessThanOrEqualTo(1);
    }

    @Test
    void aModelThatEnlargesTooLittleRunsAgain() {
        Path model = GOLDEN.resolve("compact-2x.safetensors");
        BufferedImage source = noise(20, 20);
        BufferedImage twice = upscale(model, upscale(model, source, 40, 40, 256, folder), 80, 80, 256, folder);

        assertThat(Psnr.between(upscale(model, source, 60, 60, 256, folder), Resampling.lanczos(twice, 60, 60)))
                .isInfinite();
    }

    @Test
    void aSinglePixelIsEnlarged() {
        assertThat(upscale(GOLDEN.resolve("real-2x.pth"), noise(1, 1), 2, 2, 256, folder)
                        .getWidth())
                .isEqualTo(2);
    }

    @Test
    void otherKindsAreRefusedWithTheWayOut() throws IOException {
        Path swin = TinyCheckpoint.writeShapes(
                folder.resolve("swin.safetensors"), Map.of("conv_first.weight", List.of(8, 3, 3, 3)));
        Path grey = TinyCheckpoint.writeShapes(
                folder.resolve("grey.safetensors"),
                Map.of(
                        "body.0.weight",
                        List.of(8, 1, 3, 3),
                        "body.1.weight",
                        List.of(8),
                        "body.2.weight",
                        List.of(4, 8, 3, 3)));

        assertThatThrownBy(() -> UpscaleModel.open(swin)).hasMessageContaining("get its .onnx version");
        assertThatThrownBy(() -> UpscaleModel.open(grey)).hasMessageContaining("Choose one for RGB");
        assertThatThrownBy(() -> UpscaleModel.open(GOLDEN.resolveSibling("detectors/portrait.onnx")))
                .hasMessageContaining("is no upscaler");
    }
}
