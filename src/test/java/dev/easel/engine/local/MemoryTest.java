package dev.easel.engine.local;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.command.Size;
import dev.easel.diffusion.Checkpoint;
import dev.easel.library.Sketch;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryTest {
    @Test
    void aPictureThatCannotFitIsRefused(@TempDir Path folder) {
        Checkpoint sketch = Checkpoint.open(Sketch.unpack(folder));
        Memory.check(sketch, new Size(512, 512), 1_000_000_000);
        assertThatThrownBy(() -> Memory.check(sketch, new Size(4096, 4096), 1_000_000_000))
                .hasMessageContainingAll("4096x4096", "1.0 GB", "smaller size");
    }
}
