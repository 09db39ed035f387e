package dev.easel.inference.diffusion;

import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GoldenParityTest {
    private static final Path GOLDEN = Path.of("src/test/resources/golden");

    @TempDir
    Path folder;

    @Test
    void aSingleFileMatchesDiffusers() throws IOException {
        assertMatchesTiny(name -> name);
    }

    @Test
    void soDoesOneWithTheOtherPrefixesOfRealFiles() throws IOException {
        assertMatchesTiny(name -> name.replace("text_model.", "").replace("first_stage_model.", "vae."));
    }

    @Test
    void aDiffusersFolderMatchesDiffusers() throws IOException {
        Path sketch = Sketch.unpack(folder.resolve("sketch"));
        Parity.of(sketch, GOLDEN.resolve("sketch"), folder.resolve("cache")).assertAll();
    }

    private void assertMatchesTiny(UnaryOperator<String> rename) throws IOException {
        Path file = TinyCheckpoint.write(folder.resolve("tiny.safetensors"), rename);
        Path vocabulary = TinyCheckpoint.writeVocabulary(folder);
        Files.writeString(
                vocabulary.resolve("merges.txt"),
                Files.readString(vocabulary.resolve("merges.txt")).replace("\n", "\r\n"));
        Parity.of(file, GOLDEN.resolve("tiny"), folder.resolve("cache")).assertAll();
    }
}
