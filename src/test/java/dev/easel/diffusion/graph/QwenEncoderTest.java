package dev.easel.diffusion.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.easel.support.Cancellation;
import dev.easel.testing.TinyCheckpoint;
import dev.easel.testing.TinyQwen;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QwenEncoderTest {
    @TempDir
    Path folder;

    @Test
    void paddingHasOutputsButChangesNoToken() throws IOException {
        QwenEncoder encoder = open(TinyQwen.shapes(3));
        try (Network network = Network.load(
                encoder.graph(List.of(1, 3)), new WeightCache(folder.resolve("cache")), new Cancellation())) {
            Tensor bare = network.run(encoder.inputs(List.of(5, 6, 7), 0, 9), new Cancellation());
            Tensor padded = network.run(encoder.inputs(List.of(5, 6, 7), 8, 9), new Cancellation());

            assertThat(List.of(padded.size(1), padded.size(2))).containsExactly(8, 128);
            assertThat(padded.values()).startsWith(bare.values(), within(1e-4f));
        }
    }

    @Test
    void aFoldersSettingsCount() throws IOException {
        open(TinyQwen.shapes(1));
        Files.writeString(folder.resolve("config.json"), "{\"rope_theta\": 5000000, \"rms_norm_eps\": 1e-05}");

        assertThat(QwenEncoder.open(folder))
                .extracting(QwenEncoder::theta, QwenEncoder::epsilon)
                .containsExactly(5e6, 1e-5);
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
        return QwenEncoder.open(TinyCheckpoint.writeShapes(folder.resolve("model.safetensors"), shapes, Map.of()));
    }
}
