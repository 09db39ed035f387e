package dev.easel.inference.vision.classify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.easel.base.Json;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.InProcess;
import dev.easel.testing.Peer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The classifier against timm. The weights are random, but {@code -Dvit=FOLDER} takes the published {@code google/vit-base-patch16-224}. */
@Tag("peers")
class ClassifierPeerIT {
    @Test
    void itGivesWhatTimmGives(@TempDir Path work) throws Exception {
        Path model = work.resolve("model.safetensors");
        Path picture = Path.of("docs/page.png").toAbsolutePath();
        Object[] arguments = Stream.concat(Stream.of(model, picture), Stream.ofNullable(System.getProperty("vit")))
                .toArray();
        float[] expected =
                Json.read(Peer.install("diffusers").python("classifier_reference.py", arguments), float[].class);

        float[] actual =
                new InProcess(work).ask(VitClassifier.class, model, Decoder.decode(Files.readAllBytes(picture)));

        System.out.printf(
                "largest difference: %.1e%n",
                IntStream.range(0, expected.length)
                        .mapToDouble(index -> Math.abs(actual[index] - expected[index]))
                        .max()
                        .orElseThrow());
        // Pillow rounds the scaled picture to 8 bits.
        assertThat(actual).containsExactly(expected, within(0.005f));
    }
}
