package dev.easel.inference.diffusion.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Cancellation;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Products;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.WeightFiles;
import dev.easel.inference.weights.Weights;
import dev.easel.testing.TinyCheckpoint;
import dev.easel.testing.TinyQwen;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

public class QwenEncoderTest {
    private static final List<Integer> IDS = List.of(1, 200, 17, 17, 93, 250, 4);

    @TempDir
    Path folder;

    @Test
    void itMatchesTransformersWithOutliersAndPadding() throws IOException {
        Weights plain = open(TinyQwen.shapes(4)).weights();
        Map<String, Weight> tensors = new HashMap<>(plain.tensors());
        tensors.replaceAll(
                (name, weight) -> weight.mapped(weight.shape(), "", values -> withOutliers(name, weight, values)));
        Weight expected = WeightFiles.open(Path.of("src/test/resources/golden/weights/qwen.safetensors"))
                .weights()
                .get("states");

        assertMatches(QwenEncoder.of(new Weights("", tensors)), List.of(1, 3), expected, folder.resolve("cache"));
    }

    /** As in qwen_reference.py. */
    private static float[] withOutliers(String name, Weight weight, float[] values) {
        if (name.contains("embed_tokens")) {
            values[IDS.get(0) * weight.rowLength() + 7] = 8192;
        } else if (name.matches(".*(down_proj|post_attention_layernorm|k_norm).*")) {
            for (int index = 11 * weight.rowLength(); index < 12 * weight.rowLength(); index++) {
                values[index] *= 32;
            }
        }
        return values;
    }

    public static void assertMatches(QwenEncoder encoder, List<Integer> taps, Weight expected, Path cache) {
        try (Network network =
                encoder.graph(taps).load(new WeightCache(cache, flush -> {}), Device.REHEARSAL, new Cancellation())) {
            Tensor states = network.run(encoder.inputs(IDS, 12, TinyQwen.PLAIN_TOKENS), new Cancellation());
            double error = Products.worstChannel(states.values(), expected.read(), states.size(2));
            System.out.printf(
                    Locale.ROOT,
                    "parity: Qwen3 %s, worst channel %.1e%n",
                    encoder.weights().source(),
                    error);
            assertThat(List.of(states.size(0), states.size(1), states.size(2))).isEqualTo(expected.shape());
            assertThat(error).isLessThan(1e-3);
        }
    }

    @Test
    void aFoldersSettingsCount() throws IOException {
        open(TinyQwen.shapes(1));
        Files.writeString(folder.resolve("config.json"), "{\"rope_theta\": 5000000, \"rms_norm_eps\": 1e-05}");

        assertThat(QwenEncoder.open(folder))
                .extracting(QwenEncoder::theta, QwenEncoder::epsilon)
                .containsExactly(5e6, 1e-5);
        Files.writeString(folder.resolve("config.json"), "");
        assertThatThrownBy(() -> QwenEncoder.open(folder)).hasMessageContaining("is not readable JSON");
    }

    @Test
    void theWrongEncoderOrTokenizerIsNamed() throws IOException {
        QwenEncoder encoder = open(TinyQwen.shapes(2));
        assertThatThrownBy(() -> encoder.graph(List.of(9, 18, 27))).hasMessageContaining("has 2 blocks");
        assertThatThrownBy(() -> encoder.inputs(List.of(248_000), 0, 0)).hasMessageContaining("knows only 320");

        Map<String, List<Integer>> gemma = TinyQwen.shapes(1);
        gemma.put("model.layers.0.post_feedforward_layernorm.weight", List.of(64));
        assertThatThrownBy(() -> open(gemma)).hasMessageContaining("is not a Qwen3 text encoder");
    }

    private QwenEncoder open(Map<String, List<Integer>> shapes) throws IOException {
        return QwenEncoder.open(TinyCheckpoint.writeShapes(folder.resolve("model.safetensors"), shapes));
    }
}
