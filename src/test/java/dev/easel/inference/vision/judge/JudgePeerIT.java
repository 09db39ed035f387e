package dev.easel.inference.vision.judge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.InProcess;
import dev.easel.testing.Peer;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The judge against transformers and Pillow. The weights are random, but {@code -Ddinov2=FOLDER} takes the published ones. */
@Tag("peers")
class JudgePeerIT {
    private static final String TEXT = "a red circle, by the sea";

    @Test
    void everyModelGivesWhatTransformersGives(@TempDir Path work) throws Exception {
        BufferedImage picture = Pictures.resize(Decoder.decode(Files.readAllBytes(Path.of("docs/page.png"))), 512, 512);
        Path file = Files.write(work.resolve("picture.png"), Pictures.png(picture));
        JsonNode expected = Json.parse(Peer.install("diffusers")
                .python(
                        "judge_reference.py",
                        Stream.concat(Stream.of(work, file, TEXT), Stream.ofNullable(System.getProperty("dinov2")))
                                .toArray()));

        InProcess judge = new InProcess(work);
        // Pillow rounds the scaled picture to 8 bits.
        for (String model : List.of("clip", "pickscore")) {
            assertThat(judge.ask(
                            ClipModel.class,
                            work.resolve(model + "/model.safetensors"),
                            new ClipModel.Pair(picture, TEXT)))
                    .as(model)
                    .isCloseTo(expected.path(model).asDouble(), within(0.001));
        }
        assertThat(judge.ask(QualityModel.class, work.resolve("dinov2/model.safetensors"), picture))
                .isCloseTo(expected.path("dinov2").asDouble(), within(0.03));
    }
}
