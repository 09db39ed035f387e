package dev.easel.engine.local;

class MemoryTest {
    @Test
    void aPictureThatCannotFitIsRefused(@TempDir Path folder) {
        Checkpoint sketch = Checkpoint.open(Sketch.unpack(folder));
        Memory.check(sketch, new Size(512, 512), 1_000_000_000);
        assertThatThrownBy(() -> Memory.check(sketch, new Size(4096, 4096), 1_000_000_000)).hasMessageContainingAll("4096x4096", "1.0 GB", "smaller size");
    }
}
