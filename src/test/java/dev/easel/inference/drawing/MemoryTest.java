package dev.easel.inference.drawing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import java.awt.Dimension;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryTest {
    private static final long GIGABYTE = 1_000_000_000;

    @Test
    void aPictureIsDrawnWholeThenInTilesThenRefusedAsMemoryGetsShort(@TempDir Path folder) {
        Components sketch = Components.of(ModelFamilies.open(Sketch.unpack(folder)));
        Dimension large = new Dimension(2048, 2048);

        assertThat(Memory.fit(sketch, large, 0, 16 * GIGABYTE).tile()).isEqualTo(Pipeline.WHOLE);
        assertThat(Memory.fit(sketch, large, 0, 3 * GIGABYTE)).isEqualTo(new Memory.Fit(576, 0, false));
        assertThatThrownBy(() -> Memory.fit(sketch, large, 0, GIGABYTE))
                .hasMessageContainingAll("2048x2048", "1.0 GB", "smaller size");
    }
}
