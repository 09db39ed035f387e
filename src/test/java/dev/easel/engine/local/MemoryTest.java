package dev.easel.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.command.Size;
import dev.easel.diffusion.Assembly;
import dev.easel.diffusion.Checkpoint;
import dev.easel.diffusion.Extras;
import dev.easel.library.Sketch;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryTest {
    private static final long GIGABYTE = 1_000_000_000;

    @Test
    void aPictureIsDrawnWholeThenInTilesThenRefusedAsMemoryGetsShort(@TempDir Path folder) {
        Checkpoint sketch = Checkpoint.open(Sketch.unpack(folder));
        Assembly assembly = Assembly.of(sketch, 1, sketch.autoencoder().orElseThrow(), Optional.empty());
        Size large = new Size(2048, 2048);

        assertThat(Memory.fit(assembly, large, 16 * GIGABYTE).tile()).isEqualTo(Extras.WHOLE);
        assertThat(Memory.fit(assembly, large, 3 * GIGABYTE)).isEqualTo(new Memory.Fit(72, 0));
        assertThatThrownBy(() -> Memory.fit(assembly, large, GIGABYTE))
                .hasMessageContainingAll("2048x2048", "1.0 GB", "smaller size");
    }
}
