package dev.easel.inference.drawing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnxruntime.platform.Fp16Conversions;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.TestDrawings;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.worker.Message;
import java.awt.image.BufferedImage;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** On the trained {@code sketch}, as if the processor had VNNI and the model were large. */
@Timeout(300)
class EightBitDefaultTest {

    @TempDir
    Path folder;

    private Path sketch;
    private final List<DrawTask> tasks = new ArrayList<>();

    @BeforeEach
    void unpack() {
        sketch = Sketch.unpack(folder.resolve("sketch"));
    }

    @AfterEach
    void unload() {
        tasks.forEach(DrawTask::unload);
    }

    @Test
    void theFirstPictureIsExactAndLaterOnesAreInEightBits() throws IOException {
        DrawSpec.Result first = draw(worker(), DrawSpec.Narrowest.AUTO);
        assertThat(first.notes()).isEmpty();
        assertThat(verdict().exactLayers()).isEmpty();

        DrawTask restarted = worker();
        DrawSpec.Result later = draw(restarted, DrawSpec.Narrowest.AUTO);
        assertThat(later.notes()).singleElement().asString().contains("in 8 bits");
        assertThat(Psnr.between(first.picture(), later.picture())).isBetween(38.0, 80.0);
        assertThat(Psnr.between(
                        first.picture(),
                        draw(restarted, DrawSpec.Narrowest.FP32).picture()))
                .isInfinite();
    }

    @Test
    void layersWithOutliersStayExact() throws IOException {
        plantOutliers("up_blocks.0.attentions.0.transformer_blocks.0");
        plantOutliers("up_blocks.0.attentions.1.transformer_blocks.0");
        DrawTask worker = worker();
        DrawSpec.Result first = draw(worker, DrawSpec.Narrowest.AUTO);

        assertThat(verdict().exactLayers()).isNotEmpty();
        assertThat(Psnr.between(
                        first.picture(), draw(worker, DrawSpec.Narrowest.AUTO).picture()))
                .isBetween(38.0, 80.0);
    }

    @Test
    void aModelThatFailsInEveryFormStaysExactAndACancelledCheckGoesOn() {
        List<String> drawn = new ArrayList<>();
        EightBitCheck.Drawer drawer = (precision, seed, watcher) -> {
            drawn.add(precision.eightBits().map(any -> "rounded").orElse("exact ") + seed);
            if (drawn.size() == 2) {
                throw new IllegalStateException("cancelled");
            }
            watcher.accept(Map.of("error of a", new Tensor(new float[] {1}, 1)));
            BufferedImage dot = new BufferedImage(1, 1, 1);
            dot.setRGB(0, 0, precision.eightBits().isPresent() ? 0x040404 : 0);
            return dot;
        };
        EightBitCheck check = new EightBitCheck();
        assertThatThrownBy(() -> check.run(drawer)).hasMessage("cancelled");

        assertThat(check.run(drawer).passed()).isFalse();
        assertThat(drawn).containsOnlyOnce("exact 1");
    }

    /** A norm's channel grows and the next layer's weights for it shrink, which leaves the exact picture as it was. */
    private void plantOutliers(String block) throws IOException {
        Path file = sketch.resolve("unet/diffusion_pytorch_model.safetensors");
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
        int start = 8 + (int) bytes.getLong(0);
        JsonNode header = Json.parse(Arrays.copyOfRange(bytes.array(), 8, start));
        Map.of(".norm3.weight", 1000f, ".norm3.bias", 1000f, ".ff.net.0.proj.weight", 0.001f)
                .forEach((name, factor) -> {
                    JsonNode tensor = header.get(block + name);
                    int row = 2
                            * tensor.at("/shape/" + (tensor.get("shape").size() - 1))
                                    .asInt();
                    for (int at = start + tensor.at("/data_offsets/0").asInt();
                            at < start + tensor.at("/data_offsets/1").asInt();
                            at += row) {
                        bytes.putShort(
                                at,
                                Fp16Conversions.floatToFp16(factor * Fp16Conversions.fp16ToFloat(bytes.getShort(at))));
                    }
                });
        Files.write(file, bytes.array());
    }

    private DrawTask worker() {
        DrawTask task = new DrawTask(
                new Environment(Map.of("EASEL_HOME", folder.resolve("home").toString(), "EASEL_DEVICE", "cpu")),
                () -> Long.MAX_VALUE,
                new PrecisionChoice.Policy(any -> true, 0, Duration.ofMillis(1)));
        tasks.add(task);
        return task;
    }

    private EightBitCheck.Verdict verdict() throws IOException {
        File[] files;
        do {
            new Cancellation().sleep(Duration.ofMillis(50));
            files = folder.resolve("home/cache/eight-bits").toFile().listFiles((any, name) -> name.endsWith(".json"));
        } while (files == null || files.length == 0);
        EightBitCheck.Verdict verdict = Json.MAPPER.readValue(files[0], EightBitCheck.Verdict.class);
        System.out.printf(
                "parity: 8-bit check, %.1f dB with %s exact layers%n",
                verdict.psnr(), verdict.exactLayers().size());
        return verdict;
    }

    private DrawSpec.Result draw(DrawTask task, DrawSpec.Narrowest narrowest) {
        Optional<Path> none = Optional.empty();
        DrawSpec spec = new DrawSpec(
                new ModelSpec("sketch", sketch, none, none, none, none, List.of(), List.of(), Map.of(), 1, false),
                TestDrawings.request(new Prompts("sea at sunset", "", 3), 128, 128, 9, 3, Sampler.EULER),
                false,
                Optional.empty(),
                new DrawSpec.Room(Optional.empty(), Long.MAX_VALUE, 0, narrowest));
        return task.run(Message.of(new DrawTask.Request(spec, null, null)), Progress.silent(new Cancellation()))
                .as(DrawSpec.Result.class);
    }
}
