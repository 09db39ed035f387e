package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Conditioning;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.transformer.TransformerDenoiser;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random weights stay near 1, so outlier channels are put in. A GPU's fp16 graphs run on the CPU. */
class OverflowTest {
    private static final String Z_IMAGE = "diffusion_models/z_image_turbo.safetensors";
    private static final String KLEIN = "diffusion_models/flux-2-klein-4b.safetensors";
    private static final PictureRequest REQUEST =
            TestDrawings.request(new Prompts("a fox", "", 1), 48, 48, 1, 2, Sampler.EULER);

    @TempDir
    Path folder;

    private record Result(BufferedImage picture, boolean redone) {}

    @BeforeEach
    void writeModels() throws IOException {
        TinyCheckpoint.writeTransformers(folder, path -> !path.matches("(diffusers|loras)/.*"));
    }

    /** The gated products then pass 65504. The pictures differ a little, which shows that fp16 was at work. */
    @ParameterizedTest
    @CsvSource({Z_IMAGE + ", z-image, '.*feed_forward.w[13].weight', 300", KLEIN + ", klein, '.*_mlp.0.weight', 200"})
    void outliersInAFeedForwardLayerNeedNoSecondRun(String file, String family, String layers, float factor)
            throws IOException {
        TinyCheckpoint.amplify(folder.resolve(file), layers, factor);

        Result half = draw(file, family, Device.REHEARSAL);

        assertThat(half.redone).isFalse();
        assertThat(Parity.psnr(half.picture, draw(file, family, Device.CPU).picture))
                .isBetween(35.0, 80.0);
    }

    @Test
    void whatOverflowsAllTheSameIsDrawnAgainInFullPrecision() throws IOException {
        TinyCheckpoint.amplify(folder.resolve(Z_IMAGE), ".*feed_forward.w[13].weight", 30_000);

        Result again = draw(Z_IMAGE, "z-image", Device.REHEARSAL);

        assertThat(again.redone).isTrue();
        assertThat(Parity.psnr(again.picture, draw(Z_IMAGE, "z-image", Device.CPU).picture))
                .isGreaterThan(60);
    }

    @Test
    void valuesThatAreNoNumbersInAnyPrecisionAreAnError() throws IOException {
        TinyCheckpoint.amplify(folder.resolve(Z_IMAGE), "x_embedder.weight", Float.NaN);

        assertThatThrownBy(() -> draw(Z_IMAGE, "z-image", Device.REHEARSAL))
                .hasMessageContainingAll("not numbers, even in full precision", "download it again");
    }

    private Result draw(String file, String family, Device device) {
        DiffusionModel model = ModelFamilies.open(folder.resolve(file));
        Vae vae = model.vaeFrom(folder.resolve("vae/" + family + "-vae.safetensors"));
        Components components = new Components(
                model.conditioner(new SplitFiles(folder), 1),
                model.denoiser(DenoiserOptions.PLAIN),
                model.noise(),
                vae,
                vae);
        try (Networks networks = new Networks(new WeightCache(folder.resolve("cache"), flush -> {}), () -> device)) {
            Pipeline pipeline = TestDrawings.pipeline(components, networks);
            Tensor text = Parity.noise(2, 1, 19, family.equals("klein") ? 96 : 32);
            Conditioning states = new Conditioning(Map.of("a fox", Map.of(TransformerDenoiser.TEXT, text)), Map.of());
            return new Result(pipeline.draw(REQUEST, states, (done, total) -> {}), pipeline.hasOverflowed());
        }
    }
}
