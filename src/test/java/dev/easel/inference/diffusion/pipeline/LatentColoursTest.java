package dev.easel.inference.diffusion.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Pictures;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.TestDrawings;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LatentColoursTest {
    @TempDir
    static Path folder;

    @Test
    void sketchsLastEstimateLooksLikeItsPicture() {
        DiffusionModel model = ModelFamilies.open(Sketch.unpack(folder.resolve("sketch")));
        try (Networks networks = new Networks(new WeightCache(folder.resolve("weights")), () -> Device.CPU)) {
            Pipeline pipeline = TestDrawings.pipeline(Components.of(model), networks);
            List<BufferedImage> previews = new ArrayList<>();
            BufferedImage drawn = pipeline.draw(
                    TestDrawings.request(new Prompts("a red circle", "", 3), 128, 96, 99, 6, Sampler.EULER),
                    new Pipeline.StepListener() {
                        @Override
                        public void stepDone(int done, int total) {}

                        @Override
                        public void estimated(Tensor latent) {
                            previews.add(LatentColours.of("sketch")
                                    .orElseThrow()
                                    .picture(latent)
                                    .orElseThrow());
                        }
                    });
            assertThat(previews).hasSize(6);
            float[] small =
                    PictureTensors.toTensor(Pictures.resize(drawn, 16, 12)).values();
            float[] rough = PictureTensors.toTensor(previews.get(5)).values();
            assertThat(IntStream.range(0, small.length)
                            .mapToDouble(i -> Math.abs(small[i] - rough[i]) * 127.5)
                            .average()
                            .orElseThrow())
                    .isLessThan(20);
        }
    }

    @Test
    void packedCellsBecomePixelsOfTheirOwn() {
        float[] values = new float[128 * 2 * 3];
        // The bright channel 3, at the lower left of the square in row 1 and column 2.
        values[(3 * 4 + 2) * 6 + 5] = 3;
        BufferedImage picture = LatentColours.of("flux2")
                .orElseThrow()
                .picture(new Tensor(values, 1, 128, 2, 3))
                .orElseThrow();
        assertThat(picture.getWidth()).isEqualTo(6);
        int[] pixels = Pixels.of(picture);
        assertThat(IntStream.range(0, pixels.length).filter(i -> pixels[i] != pixels[0]))
                .containsExactly(3 * 6 + 4);
    }

    @Test
    void anUnknownSpaceHasNoPreview() {
        assertThat(LatentColours.of("toy")).isEmpty();
        assertThat(LatentColours.of("flux").orElseThrow().picture(new Tensor(new float[4], 1, 4, 1, 1)))
                .isEmpty();
    }
}
