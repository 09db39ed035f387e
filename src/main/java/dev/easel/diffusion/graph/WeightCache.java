package dev.easel.diffusion.graph;

import dev.easel.support.AtomicFiles;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Weights as the graphs want them: fp32, transposed, aligned. ONNX Runtime maps such a file, whereas it copies tensors
 * that are handed over in memory, which doubles the peak. The files least recently used go first.
 */
public final class WeightCache {
    private static final long BUDGET = 16_000_000_000L;

    private final Path folder;
    private final Executor flusher;
    private final Set<Path> flushing = ConcurrentHashMap.newKeySet();

    public WeightCache(Path folder) {
        this(folder, Runnable::run);
    }

    /** @param flusher waits for the disk in the loader's place */
    public WeightCache(Path folder, Executor flusher) {
        this.folder = folder;
        this.flusher = flusher;
    }

    /** Gives the loader a file with the graph's weights, which is sure to be there only until the loader returns. */
    synchronized <T> T load(Graph graph, Cancellation cancellation, Function<Path, T> loader) {
        Path file = folder.resolve(graph.weightsIdentity() + ".f32");
        try {
            if (Files.exists(file)) {
                Files.setLastModifiedTime(file, FileTime.from(Instant.now()));
                return loader.apply(file);
            }
            Files.createDirectories(folder);
            makeRoom(graph.weightBytes());
            Path draft = Files.createTempFile(folder, ".", AtomicFiles.UNFINISHED);
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                graph.writeWeights(channel, cancellation);
                T loaded = loader.apply(draft);
                keepLater(draft, file);
                return loaded;
            } catch (IOException | RuntimeException e) {
                Files.deleteIfExists(draft);
                throw e;
            }
        } catch (IOException e) {
            throw EaselException.cannotWrite(Text.bytes(graph.weightBytes()) + " of converted weights", e);
        }
    }

    /** A file gets its name only once it is safely on disk. That takes longer than the load, so nobody waits for it. */
    private void keepLater(Path draft, Path file) {
        flushing.add(draft);
        flusher.execute(() -> {
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                channel.force(false);
                Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            } catch (IOException e) {
                System.getLogger(WeightCache.class.getName())
                        .log(
                                System.Logger.Level.WARNING,
                                "Converted weights were not kept for the next load: " + Text.reason(e));
            } finally {
                flushing.remove(draft);
            }
        });
    }

    private void makeRoom(long needed) throws IOException {
        List<File> oldestFirst;
        try (Stream<Path> files = Files.list(folder)) {
            oldestFirst = files.filter(file -> !flushing.contains(file))
                    .map(Path::toFile)
                    .sorted(Comparator.comparingLong(File::lastModified))
                    .toList();
        }
        long used = oldestFirst.stream().mapToLong(File::length).sum();
        for (File file : oldestFirst) {
            boolean crowded = used + needed > BUDGET || file.getUsableSpace() < needed;
            long length = file.length();
            // Windows refuses to delete a mapped file; it then goes another time.
            if ((crowded || file.getName().endsWith(AtomicFiles.UNFINISHED)) && file.delete()) {
                used -= length;
            }
        }
    }
}
