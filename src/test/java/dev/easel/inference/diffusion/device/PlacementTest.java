package dev.easel.inference.diffusion.device;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.inference.diffusion.TestDrawings;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A GPU's graphs on the CPU, one way of fitting after the other. */
class PlacementTest {
    @ParameterizedTest
    @ValueSource(strings = {"sketch", "diffusers/klein-folder"})
    void howAPictureIsFittedDoesNotChangeIt(String model, @TempDir Path folder) throws IOException {
        Path sketch = Sketch.unpack(folder.resolve("sketch"));
        TinyCheckpoint.writeTransformers(folder, path -> path.startsWith(model + "/"));
        Components components =
                Components.of(ModelFamilies.open(model.equals("sketch") ? sketch : folder.resolve(model)));
        GpuNeeds needs = GpuNeeds.of(components, Device.REHEARSAL, 32 * 32, 0);
        PictureRequest request = TestDrawings.request(new Prompts("a cat", "", 1), 32, 32, 1, 2, Sampler.EULER);
        List<BufferedImage> pictures = new ArrayList<>();

        try (Networks networks = new Networks(new WeightCache(folder.resolve("cache")), () -> Device.REHEARSAL)) {
            for (GpuPlan.Way way : GpuPlan.Way.values()) {
                long stage = way == GpuPlan.Way.IN_STAGES ? needs.denoiser() / 4 : Long.MAX_VALUE;
                networks.place(
                        new GpuPlan(way, Pipeline.WHOLE, stage, Long.MAX_VALUE).placement(components, needs),
                        components.networks());
                pictures.add(TestDrawings.draw(components, networks, request));

                if (way != GpuPlan.Way.IN_STAGES) {
                    assertThat(networks.holds(components.denoiser().networks().get(0)))
                            .as("%s", way)
                            .isEqualTo(way != GpuPlan.Way.IN_TURN);
                }
            }
        }

        // They differ only by where fp16 rounds.
        assertThat(pictures)
                .allSatisfy(picture ->
                        assertThat(Psnr.between(picture, pictures.get(0))).isGreaterThan(45));
    }
}
