package dev.easel.inference.diffusion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Json;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.sd.SdCheckpoint;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.TensorNames;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckpointTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "F16, 003c00c1",
        "BF16, 803f20c0",
        "F32, 0000803f000020c0",
        "F64, 000000000000f03f00000000000004c0",
        "F8_E4M3, 38c2",
        "F8_E5M2, 3cc1"
    })
    void everyFloatTypeIsReadAtAnOddOffset(String type, String hex) throws IOException {
        byte[] data = HexFormat.of().parseHex(hex + "ffff");
        String header =
                "{\"w\": {\"dtype\": \"%s\", \"shape\": [2], \"data_offsets\": [0, %s]}, \"empty\": {\"dtype\": \"F32\", \"shape\": [0], \"data_offsets\": [0, 0]}}"
                        .formatted(type, data.length - 2);
        Weights weights = SafeTensors.open(TinyCheckpoint.writeRaw(folder.resolve("w.safetensors"), header, data))
                .weights();
        assertThat(weights.get("w").read()).containsExactly(1, -2.5f);
        assertThat(weights.get("empty").read()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "'', is empty",
        "version https://git-lfs.github.com/spec/v1, Git LFS pointer",
        "<!DOCTYPE html><html>, web page",
        "PK..archive/data.pkl, pickle",
        "GGUF...., GGUF",
        "hello, not a safetensors file"
    })
    void aFileThatIsNoModelIsNamedForWhatItIs(String content, String named) throws IOException {
        Path file = Files.writeString(folder.resolve("model.safetensors"), content);
        assertThatThrownBy(() -> SdCheckpoint.open(file)).hasMessageContainingAll("`model.safetensors`", named);
    }

    @ParameterizedTest
    @CsvSource({
        "model.diffusion_model.x.attn2.to_k.weight, 2048, SDXL",
        "model.diffusion_model.x.attn2.to_k.weight, 1024, SD2",
        "lora_unet_x.lora_up.weight, 4, a LoRA",
        "double_blocks.0.x, 4, Flux"
    })
    void anotherKindOfModelIsNamed(String tensor, int width, String named) throws IOException {
        String header = Json.write(Map.of(
                tensor, Map.of("dtype", "F16", "shape", List.of(1, width), "data_offsets", List.of(0, 2 * width))));
        Path file = TinyCheckpoint.writeRaw(folder.resolve("other.safetensors"), header, new byte[2 * width]);
        assertThatThrownBy(() -> SdCheckpoint.open(file)).hasMessageContaining(named);
    }

    @Test
    void aCutFileIsNamed() throws IOException {
        Path file = TinyCheckpoint.write(folder.resolve("cut.safetensors"));
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 1_000_000));
        assertThatThrownBy(() -> SdCheckpoint.open(file)).hasMessageContaining("cut short");
    }

    @Test
    void aMissingTensorIsNamed() throws IOException {
        SdCheckpoint checkpoint = SdCheckpoint.open(TinyCheckpoint.write(
                folder.resolve("gap.safetensors"),
                name -> name.endsWith("middle_block.2.in_layers.2.weight") ? "" : name));
        assertThatThrownBy(() -> checkpoint.denoiser(DenoiserOptions.PLAIN))
                .hasMessageContaining("mid_block.resnets.1.conv1.weight");
    }

    @Test
    void aYamlFileBesideACheckpointMarksVelocityPrediction() throws IOException {
        Path file = TinyCheckpoint.write(folder.resolve("v.safetensors"));
        assertThat(SdCheckpoint.open(file).noise().velocity()).isFalse();
        Files.writeString(folder.resolve("v.yaml"), "model:\n  params:\n    parameterization: \"v\"\n");
        assertThat(SdCheckpoint.open(file).noise().velocity()).isTrue();
    }

    @Test
    void aFolderMayHaveFp16NamesAndPythonsInfinity() throws IOException {
        Path sketch = Sketch.unpack(folder);
        Files.move(
                sketch.resolve("unet/diffusion_pytorch_model.safetensors"),
                sketch.resolve("unet/diffusion_pytorch_model.fp16.safetensors"));
        Path scheduler = sketch.resolve("scheduler/scheduler_config.json");
        Files.writeString(
                scheduler, Files.readString(scheduler).replaceFirst("\\{", "{\"lambda_min_clipped\": -Infinity,"));
        assertThat(SdCheckpoint.open(sketch).noise().velocity()).isTrue();
    }

    @Test
    void theOldNamesOfTheVaesAttentionAreUnderstood() {
        Weight any = new Weight.Derived(List.of(1), "", () -> new float[1]);
        String block = "decoder.mid_block.attentions.0.";
        Weights old = new Weights(
                "vae",
                Map.of(block + "query.weight", any, block + "proj_attn.bias", any, block + "group_norm.bias", any));
        assertThat(TensorNames.vae(old).tensors())
                .containsOnlyKeys(block + "to_q.weight", block + "to_out.0.bias", block + "group_norm.bias");
    }
}
