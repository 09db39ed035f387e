package dev.easel.backend.library;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A first listing of 1,000 files, beside reading their headers' bytes alone. */
class ScanBenchmark {
    private static final int FILES = 1000;

    @Test
    void listsAThousandFiles(@TempDir Path folder) throws IOException {
        // A fifth are checkpoints. The LoRAs have as many tensors as SDXL's, the longest headers that people have.
        Path checkpoint = TinyCheckpoint.write(folder.resolve("checkpoint"));
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        for (int layer = 0; layer < 722 + 264; layer++) {
            String name =
                    "lora_unet_output_blocks_%s_1_transformer_blocks_%s_attn2_to_k".formatted(layer / 10, layer % 10);
            shapes.putAll(Map.of(
                    name + ".alpha",
                    List.of(),
                    name + ".lora_down.weight",
                    List.of(1, 2048),
                    name + ".lora_up.weight",
                    List.of(1, 1)));
        }
        Path lora = TinyCheckpoint.writeShapes(folder.resolve("lora"), shapes, Map.of("ss_output_name", "style"));
        Path models = Files.createDirectories(folder.resolve("models"));
        List<Path> files = new ArrayList<>();
        for (int number = 0; number < FILES; number++) {
            files.add(Files.createLink(models.resolve(number + ".safetensors"), number % 5 == 0 ? checkpoint : lora));
        }
        Environment environment = TestHomes.offline(folder);
        Models library = new Models(new Library(environment), new ValveFiles(environment), environment);

        long start = System.nanoTime();
        long bytes = 0;
        for (Path file : files) {
            try (InputStream in = Files.newInputStream(file)) {
                bytes += in.readNBytes((int) ByteBuffer.wrap(in.readNBytes(8))
                                .order(ByteOrder.LITTLE_ENDIAN)
                                .getLong())
                        .length;
            }
        }
        long read = System.nanoTime();
        assertThat(library.list()).hasSize(FILES + 1).allMatch(entry -> entry.problem() == null);
        long first = System.nanoTime();
        assertThat(library.list()).hasSize(FILES + 1);
        long second = System.nanoTime();
        library.close();

        System.out.printf(
                Locale.ROOT,
                "scan: %s of headers read in %.2f s; first listing %.2f s, %.0f times that; second %.2f s%n",
                Text.bytes(bytes),
                (read - start) / 1e9,
                (first - read) / 1e9,
                (double) (first - read) / (read - start),
                (second - first) / 1e9);
    }
}
