package dev.easel.inference.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.easel.inference.diffusion.lora.Lora;
import dev.easel.inference.diffusion.lora.LowRank;
import dev.easel.inference.weights.BlockEncoding;
import dev.easel.inference.weights.StoredWeight;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.WeightFiles;
import dev.easel.inference.weights.Weights;
import dev.easel.testing.GgufWriter;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The golden matrices are 3x512, with outliers, as llama.cpp's and ComfyUI's own code quantised and decoded them. */
class LinearTest {
    private static final Path GOLDEN = Path.of("src/test/resources/golden/weights");
    private static final Weights GGUF =
            WeightFiles.open(GOLDEN.resolve("types.gguf")).weights();
    private static final Weights SCALED =
            WeightFiles.open(GOLDEN.resolve("scaled.safetensors")).weights();
    private static final int COLUMNS = 512;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"F32, 32", "F16, 16", "BF16, 16", "Q8_0, 9", "Q6_K, 10", "Q5_K, 10", "Q4_K, 6", "Q4_0, 5"})
    void eachGgufTypeMatchesTheGgufPackageAndStaysNarrow(String type, int bitsPerWeight) {
        Weight weight = GGUF.get(type);
        assertMatchesEverywhere(type, weight, GGUF.get(type + ".decoded").read());
        assertThat(Products.graph(weight).weightBytes()).isEqualTo(weight.count() * bitsPerWeight / 8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"fp8", "older_fp8", "e5m2", "int8", "int8_rows", "convrot", "convrot_in_header"})
    void eachScaledEncodingMatchesComfyUiAndStaysAtEightBits(String layer) {
        Weight weight = SCALED.get(layer + ".weight");
        assertMatchesEverywhere(layer, weight, SCALED.get(layer + ".decoded").read());
        assertThat(Products.graph(weight).weightBytes()
                        - Products.graph(weight.rows(0, 2)).weightBytes())
                .isEqualTo(COLUMNS);
    }

    private void assertMatchesEverywhere(String name, Weight weight, float[] decoded) {
        Products.assertMatch(name, weight, decoded, folder);
        Products.assertMatch(
                "rows of " + name, weight.rows(1, 3), Arrays.copyOfRange(decoded, COLUMNS, 3 * COLUMNS), folder);
        assertThat(Products.productError(weight, decoded, Device.REHEARSAL, folder))
                .as("in fp16")
                .isLessThan(1e-2);
    }

    @ParameterizedTest
    @CsvSource({
        "diffusion_model.double_blocks.0.img_attn.qkv, lora_down, lora_up, double_blocks_0_img_attn_qkv",
        "lora_unet_double_blocks_0_img_attn_qkv, lora_down, lora_up, double_blocks_0_img_attn_qkv",
        "transformer.transformer_blocks.0.attn.to_k, lora_A, lora_B, transformer_blocks_0_attn_to_k",
        "transformer_blocks.0.attn.to_k, lora_A.default, lora_B.default, transformer_blocks_0_attn_to_k",
        "base_model.model.layers.0.attention.to_k, lora_A, lora_B, layers_0_attention_to_k",
        "lycoris_layers_0_attention_to_k, lora_down, lora_up, layers_0_attention_to_k"
    })
    void aLoraIsFoundUnderEachPrefix(String layer, String down, String up, String path) throws IOException {
        assertThat(Lora.open(lora(layer, down, up)).changes())
                .singleElement()
                .extracting(Lora.Change::target, Lora.Change::path)
                .containsExactly(Lora.Target.UNET, path);
    }

    @Test
    void lorasAreSideProductsThatLeaveTheQuantisedCopyAlone() throws IOException {
        LowRank change = (LowRank) Lora.open(lora("layer", "lora_down", "lora_up"))
                .changes()
                .get(0)
                .update();
        Weight base = GGUF.get("Q4_K");
        Weight adapted = change.sideOf(change.sideOf(base, 0, 0.8), 1, -0.5);
        float[] expected = GGUF.get("Q4_K.decoded").read();
        add(change, 0, 0.8, expected);
        add(change, 1, -0.5, expected);

        assertMatchesEverywhere("two LoRAs", adapted, expected);
        assertThat(Products.graph(adapted).origin())
                .isEqualTo(Products.graph(base).origin());
        assertThat(Products.graph(change.sideOf(base, 0, 0.8)).identity())
                .isNotEqualTo(Products.graph(change.sideOf(base, 0, 0.7)).identity());
        assertThat(List.of(change.fitsRows(base, 1), change.fitsRows(base, 2))).containsExactly(true, false);
    }

    /** Two rows, rank 4 and alpha 1.5. */
    private Path lora(String layer, String down, String up) throws IOException {
        return TinyCheckpoint.writeShapes(
                folder.resolve("lora.safetensors"),
                Map.of(
                        "%s.%s.weight".formatted(layer, down),
                        List.of(4, COLUMNS),
                        "%s.%s.weight".formatted(layer, up),
                        List.of(2, 4),
                        layer + ".alpha",
                        List.of()));
    }

    private static void add(LowRank change, int firstRow, double strength, float[] matrix) {
        float[] down = change.down().read();
        float[] up = change.up().read();
        for (int index = 0; index < 2 * COLUMNS; index++) {
            for (int inner = 0; inner < 4; inner++) {
                matrix[firstRow * COLUMNS + index] += (float) (strength
                        * 1.5
                        / 4
                        * up[index / COLUMNS * 4 + inner]
                        * down[inner * COLUMNS + index % COLUMNS]);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"8, 34", "1, 64"})
    void aMatrixNeverPassesWholeThroughTheHeap(int ggufType, int bytesOf32) throws IOException {
        int bytes = 2048 * 4096 / 32 * bytesOf32;
        Path file = new GgufWriter(3, 1, 0).tensor("w", ggufType, 0, 2048, 4096).write(folder.resolve("w.gguf"), bytes);
        StoredWeight weight = (StoredWeight) WeightFiles.open(file).weights().get("w");
        Conversion conversion = PackedBlocks.suits(weight)
                ? new PackedBlocks(weight, (BlockEncoding) weight.encoding(), false, Onnx.FLOAT)
                : new Conversion.Decoded(weight, Onnx.FLOAT);
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (FileChannel out =
                FileChannel.open(folder.resolve("out"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            ByteBuffer scratch = ByteBuffer.allocateDirect(1 << 20);
            List<TensorOutput> outputs = new WeightFile()
                    .add(conversion).stream()
                            .map(place -> new TensorOutput(out, place, scratch))
                            .toList();
            long before = threads.getCurrentThreadAllocatedBytes();
            conversion.write(outputs);

            assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(bytes / 4);
            assertThat(out.size()).isGreaterThan(bytes);
        }
    }
}
