package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.easel.base.Cancellation;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.network.UnetGraph;
import dev.easel.inference.diffusion.sampler.SeededNoise;
import dev.easel.inference.diffusion.sd.ControlNets;
import dev.easel.inference.diffusion.sd.SdCheckpoint;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The parity tests' models are small, and so get other layers than users' models do. This ties the two together, at odd sizes. */
class LargeNetworkLayersTest {
    @TempDir
    Path folder;

    @Test
    void aControlNetAUnetAndItsShellGiveTheSame() throws IOException {
        TinyCheckpoint.writeLibrary(folder, path -> path.matches("(small|control)/.*"));
        SdCheckpoint model = SdCheckpoint.open(folder.resolve("small"));
        Map<String, Tensor> inputs = new HashMap<>(Map.of(
                "sample", noise(1, 4, 13, 9),
                "timestep", new Tensor(new float[] {500}, 1),
                "encoder_hidden_states",
                        noise(1, 77, UnetGraph.contextWidth(model.unet().weights())),
                "controlnet_cond", noise(1, 3, 104, 72)));

        inputs.putAll(agreedOutputs(
                ControlNets.open(folder.resolve("control/diffusion_pytorch_model.safetensors"), model), inputs));
        List<Blueprint> unetAndShell = model.denoiser(
                        new DenoiserOptions(List.of(), DenoiserOptions.Precision.USUAL, true, false))
                .networks();
        inputs.putAll(agreedOutputs(unetAndShell.get(0), inputs));
        agreedOutputs(unetAndShell.get(1), inputs);
    }

    @Test
    void aVaeGivesTheSame() {
        Vae vae =
                SdCheckpoint.open(Sketch.unpack(folder.resolve("sketch"))).vae().orElseThrow();

        agreedOutputs(
                vae.encoder().orElseThrow(), agreedOutputs(vae.decoder(), Map.of("latent_sample", noise(1, 4, 7, 11))));
    }

    private Map<String, Tensor> agreedOutputs(Blueprint small, Map<String, Tensor> inputs) {
        Blueprint large = small.with(Graph.Variation.AS_IF_LARGE).orElseThrow();
        assertThat(large.identity()).isNotEqualTo(small.identity());
        Map<String, Tensor> expected = run(small, inputs);
        run(large, inputs).forEach((name, actual) -> {
            float[] values = expected.get(name).values();
            double largest = IntStream.range(0, values.length)
                    .mapToDouble(index -> Math.abs(values[index]))
                    .max()
                    .orElseThrow();
            assertThat(actual.values()).as(name).containsExactly(values, within((float) (1e-4 * largest)));
        });
        return expected;
    }

    private Map<String, Tensor> run(Blueprint graph, Map<String, Tensor> inputs) {
        WeightCache cache = new WeightCache(folder.resolve("cache"), flush -> {});
        try (Network network = graph.load(cache, Device.CPU, new Cancellation())) {
            return network.runAll(inputs, new Cancellation());
        }
    }

    private static Tensor noise(long... shape) {
        return new Tensor(new SeededNoise(1).next((int) LongStream.of(shape).reduce(1, Math::multiplyExact)), shape);
    }
}
