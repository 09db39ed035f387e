package dev.easel.diffusion.graph;

import dev.easel.support.AtomicFiles;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Weights as the graphs want them: fp32, transposed, aligned. ONNX Runtime maps such a file, whereas it copies tensors
 * that are handed over in memory, which doubles the peak. The files least recently used go first.
 */
public final class WeightCache {
    private static final long DEFAULT_BUDGET = 16_000_000_000L;

    private final Path folder;
    private final long budget;

    public WeightCache(Path folder) {
        this(folder, DEFAULT_BUDGET);
    }

    WeightCache(Path folder, long budget) {
        this.folder = folder;
        this.budget = budget;
    }

    synchronized Path fileFor(Graph graph, Cancellation cancellation) {
        Path file = folder.resolve(graph.weightsIdentity() + ".f32");
        try {
            if (Files.exists(file)) {
                Files.setLastModifiedTime(file, FileTime.from(Instant.now()));
            } else {
                Files.createDirectories(folder);
                makeRoom(graph.weightBytes());
                AtomicFiles.write(file, channel -> graph.writeWeights(channel, cancellation));
            }
            return file;
        } catch (IOException e) {
            throw EaselException.cannotWrite(Text.bytes(graph.weightBytes()) + " of converted weights", e);
        }
    }

    private void makeRoom(long needed) throws IOException {
        List<File> oldestFirst;
        try (Stream<Path> files = Files.list(folder)) {
            oldestFirst = files.map(Path::toFile)
                    .sorted(Comparator.comparingLong(File::lastModified))
                    .toList();
        }
        long used = oldestFirst.stream().mapToLong(File::length).sum();
        for (File file : oldestFirst) {
            boolean crowded = used + needed > budget || file.getUsableSpace() < needed;
            long length = file.length();
            // Windows refuses to delete a mapped file; it then goes another time.
            if ((crowded || file.getName().endsWith(AtomicFiles.UNFINISHED)) && file.delete()) {
                used -= length;
            }
        }
    }
}
