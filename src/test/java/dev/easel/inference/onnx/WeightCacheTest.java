package dev.easel.inference.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Cancellation;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.Weight;
import dev.easel.testing.TinyCheckpoint;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeightCacheTest {
    /** 40 kB in the cache. */
    private static final int VALUES = 10_000;

    @TempDir
    Path models;

    @TempDir
    Path folder;

    private final AtomicInteger reads = new AtomicInteger();
    private final List<Runnable> flushes = new ArrayList<>();
    private final AtomicLong budget = new AtomicLong(WeightCache.DEFAULT_BUDGET);
    private WeightCache cache;

    @BeforeEach
    void open() {
        cache = new WeightCache(folder, Runnable::run, budget::get);
    }

    @Test
    void onlyAFlushedFileIsTrustedByTheNextProcess() throws IOException {
        Path model = model("a");
        run(model, new WeightCache(folder, flushes::add));
        flushes.clear();

        run(model, new WeightCache(folder, flushes::add));
        assertThat(reads).hasValue(2);
        flushes.forEach(Runnable::run);

        run(model, cache);
        assertThat(reads).hasValue(2);
        assertThat(folder.toFile().list()).singleElement().asString().endsWith(".weights");
    }

    @Test
    void aProcessThatEndsInGoodOrderKeepsWhatItConverted() throws IOException {
        Path model = model("a");
        WeightCache ending = new WeightCache(folder, flushes::add);
        run(model, ending);
        ending.flush();
        flushes.forEach(Runnable::run);

        run(model, cache);
        assertThat(reads).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.0001, 0.5, 0.9999, 1.5})
    void aFileOfAnotherLengthIsRebuilt(double share) throws IOException {
        Path model = model("a");
        float[] right = run(model, cache);
        try (RandomAccessFile file = new RandomAccessFile(files()[0], "rw")) {
            file.setLength((long) (file.length() * share));
        }

        assertThat(run(model, cache)).isEqualTo(right);
        assertThat(run(model, cache)).isEqualTo(right);
        assertThat(reads).hasValue(2);
        assertThat(files()).hasSize(1);
    }

    @Test
    void filesOfDeletedAndOfReplacedModelsGo() throws IOException {
        Path kept = model("kept");
        Path deleted = model("deleted");
        Path replaced = model("replaced");
        List.of(kept, deleted, replaced).forEach(model -> run(model, cache));

        Files.delete(deleted);
        cache.prune();
        assertThat(files()).hasSize(2);

        Files.setLastModifiedTime(replaced, FileTime.fromMillis(1000));
        run(kept, cache);
        assertThat(files()).hasSize(1);
        assertThat(reads).hasValue(3);
    }

    @Test
    void theLeastRecentlyUsedGoWhenTheBudgetIsReachedOrLowered() throws IOException {
        budget.set(100_000);
        Path often = model("often");
        run(often, cache);
        run(model("once"), cache);
        for (File file : files()) {
            file.setLastModified(1000);
        }
        run(often, cache);
        run(model("third"), cache);
        run(often, cache);
        assertThat(reads).hasValue(3);
        assertThat(files()).hasSize(2);

        budget.set(50_000);
        cache.prune();
        assertThat(files()).hasSize(1);
    }

    @Test
    void aModelLargerThanTheBudgetRunsAndIsNotKept() throws IOException {
        budget.set(0);
        Path model = model("a");

        assertThat(run(model, cache))
                .isEqualTo(SafeTensors.open(model).weights().get("w").read());
        assertThat(files()).isEmpty();
    }

    @Test
    void whatKilledProcessesAndEarlierReleasesLeftGoesButNotALivingWritersDraft() throws IOException {
        String living = ".pid" + ProcessHandle.current().parent().orElseThrow().pid() + "-1.unfinished";
        for (String name : List.of(living, ".pid999999999-1.unfinished", ".123.unfinished", "abc.f32", "notes.txt")) {
            Files.write(folder.resolve(name), new byte[100]);
        }

        cache.prune();

        assertThat(folder.toFile().list()).containsExactlyInAnyOrder(living, "notes.txt");
    }

    @Test
    void aConversionThatFailsLeavesNothing() throws IOException {
        Path model = model("a");
        Graph graph = graphOf(model);
        Files.write(model, new byte[10]);

        assertThatThrownBy(() -> Network.load(graph, cache, new Cancellation())).hasMessageContaining("ends too early");
        assertThat(files()).isEmpty();
    }

    private File[] files() {
        return folder.toFile().listFiles();
    }

    private Path model(String name) throws IOException {
        return TinyCheckpoint.writeShapes(models.resolve(name + ".safetensors"), Map.of("w", List.of(VALUES)));
    }

    private Graph graphOf(Path model) {
        Weight stored = SafeTensors.open(model).weights().get("w");
        Graph graph = new Graph();
        graph.output("w", graph.weight(stored.mapped(stored.shape(), "", values -> {
            reads.incrementAndGet();
            return values;
        })));
        return graph;
    }

    private float[] run(Path model, WeightCache through) {
        try (Network network = Network.load(graphOf(model), through, new Cancellation())) {
            return network.run(Map.of(), new Cancellation()).values();
        }
    }
}
