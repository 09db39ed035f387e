package dev.easel.inference.diffusion.lora;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LoraTest {
    @TempDir
    Path folder;

    private final Weights unet = new Weights(
            "unet", Map.of("conv_in.weight", new Weight.Derived(List.of(3, 2, 3, 3), "zeros", () -> new float[54])));

    @Test
    void aKernelThatLoconSplitInThreeIsTheirProduct() throws IOException {
        Path file = TinyCheckpoint.writeShapes(
                folder.resolve("cp.safetensors"),
                Map.of(
                        "lora_unet_conv_in.lora_down.weight", List.of(2, 2, 1, 1),
                        "lora_unet_conv_in.lora_mid.weight", List.of(2, 2, 3, 3),
                        "lora_unet_conv_in.lora_up.weight", List.of(3, 2, 1, 1)));
        Function<String, float[]> part = name -> SafeTensors.open(file)
                .weights()
                .get("lora_unet_conv_in.lora_" + name + ".weight")
                .read();
        float[] up = part.apply("up");
        float[] middle = part.apply("mid");
        float[] down = part.apply("down");
        float[] expected = new float[54];
        for (int i = 0; i < expected.length; i++) {
            for (int pair = 0; pair < 4; pair++) {
                expected[i] += up[i / 18 * 2 + pair / 2] * middle[pair * 9 + i % 9] * down[pair % 2 * 2 + i / 9 % 2];
            }
        }

        assertThat(changed(file)).containsExactly(expected, within(1e-6f));
    }

    @Test
    void peftsOwnFolderGivesAlphaInAFileBesideIt() throws IOException {
        Path file = TinyCheckpoint.writeShapes(
                folder.resolve("adapter_model.safetensors"),
                Map.of(
                        "base_model.model.conv_in.lora_A.weight", List.of(4, 2, 3, 3),
                        "base_model.model.conv_in.lora_B.weight", List.of(3, 4, 1, 1)));
        float plain = changed(file)[0];

        Files.writeString(folder.resolve("adapter_config.json"), "{\"r\": 4, \"lora_alpha\": 12}");
        assertThat(changed(file)[0]).isCloseTo(3 * plain, within(1e-5f)).isNotZero();
        Files.writeString(
                folder.resolve("adapter_config.json"), "{\"r\": 4, \"lora_alpha\": 12, \"use_rslora\": true}");
        assertThat(changed(file)[0]).isCloseTo(6 * plain, within(1e-5f));
        Files.writeString(folder.resolve("adapter_config.json"), "{\"r\": 4,");
        assertThatThrownBy(() -> changed(file)).hasMessageContaining("adapter_config.json");
    }

    @Test
    void keysThatAreNotAppliedAreCounted() throws IOException {
        Path file = TinyCheckpoint.writeShapes(
                folder.resolve("more.safetensors"),
                Map.of(
                        "lora_unet_conv_in.lora_down.weight", List.of(1, 2, 3, 3),
                        "lora_unet_conv_in.lora_up.weight", List.of(3, 1, 1, 1),
                        "lora_unet_conv_in.diff_b", List.of(3),
                        "lora_unet_nowhere.lora_down.weight", List.of(1, 2),
                        "lora_unet_nowhere.lora_up.weight", List.of(2, 1)));

        assertThat(merge(file).unmatched()).isEqualTo(3);
    }

    private Merge merge(Path file) {
        return Merge.of(Map.of(Lora.Target.UNET, unet), Lora.open(file), 1, 1).orElseThrow();
    }

    private float[] changed(Path file) {
        return merge(file).of(Lora.Target.UNET).get("conv_in.weight").read();
    }
}
