package dev.easel.diffusion.graph;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.diffusion.weights.Weight;
import dev.easel.support.Cancellation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WeightCacheTest {
    @TempDir
    Path folder;

    private final AtomicInteger reads = new AtomicInteger();
    private final List<Runnable> flushes = new ArrayList<>();

    @Test
    void weightsAreConvertedOnceAndOnlyAFlushedFileIsTrustedByTheNextProcess() {
        assertThat(sizeThrough(new WeightCache(folder, flushes::add))).isEqualTo(8);
        flushes.clear();

        sizeThrough(new WeightCache(folder, flushes::add));
        assertThat(reads).hasValue(2);
        flushes.forEach(Runnable::run);

        assertThat(sizeThrough(new WeightCache(folder))).isEqualTo(8);
        assertThat(reads).hasValue(2);
        assertThat(folder.toFile().list()).singleElement().asString().endsWith(".f32");
    }

    private long sizeThrough(WeightCache cache) {
        WeightFile weights = new WeightFile();
        weights.add(new Weight.Derived(List.of(2), "same", () -> new float[] {reads.incrementAndGet(), 0}), Onnx.FLOAT);
        return cache.load(weights, new Cancellation(), file -> file.toFile().length());
    }
}
