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
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Weights as the graphs want them: fp32, transposed, aligned. ONNX Runtime maps such a file, whereas it copies tensors
 * that are handed over in memory, which doubles the peak. The files least recently used go first.
 */
public final class WeightCache {
    /** An SDXL model and the tensors that a LoRA changes in it take 25 GB. */
    private static final long BUDGET = 32_000_000_000L;

    private final Path folder;
    private final Executor flusher;
    /** The drafts that are whole but not yet safely on disk, by the names that they will get. */
    private final Map<Path, Path> flushing = new HashMap<>();

    private final Set<Path> inUse = new HashSet<>();

    public WeightCache(Path folder) {
        this(folder, Runnable::run);
    }

    /** @param flusher waits for the disk in the loader's place */
    public WeightCache(Path folder, Executor flusher) {
        this.folder = folder;
        this.flusher = flusher;
    }

    /** Gives the loader a file with the weights, which is sure to be there only until the loader returns. */
    synchronized <T> T load(WeightFile weights, Cancellation cancellation, Function<Path, T> loader) {
        Path file = folder.resolve(weights.identity() + ".f32");
        try {
            Path kept = flushing.getOrDefault(file, file);
            if (Files.exists(kept)) {
                Files.setLastModifiedTime(kept, FileTime.from(Instant.now()));
                return lend(kept, loader);
            }
            Files.createDirectories(folder);
            makeRoom(weights.bytes());
            Path draft = Files.createTempFile(folder, ".", AtomicFiles.UNFINISHED);
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                weights.write(channel, cancellation);
                T loaded = lend(draft, loader);
                keepLater(draft, file);
                return loaded;
            } catch (IOException | RuntimeException e) {
                Files.deleteIfExists(draft);
                throw e;
            }
        } catch (IOException e) {
            throw EaselException.cannotWrite(Text.bytes(weights.bytes()) + " of converted weights", e);
        }
    }

    private <T> T lend(Path file, Function<Path, T> loader) {
        inUse.add(file);
        try {
            return loader.apply(file);
        } finally {
            inUse.remove(file);
        }
    }

    /** A file gets its name only once it is safely on disk. That takes longer than the load, so nobody waits for it. */
    private void keepLater(Path draft, Path file) {
        flushing.put(file, draft);
        flusher.execute(() -> {
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                channel.force(false);
                synchronized (this) {
                    flushing.remove(file);
                    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
                }
            } catch (IOException e) {
                synchronized (this) {
                    flushing.remove(file, draft);
                }
                System.getLogger(WeightCache.class.getName())
                        .log(
                                System.Logger.Level.WARNING,
                                "Converted weights were not kept for the next load: " + Text.reason(e));
            }
        });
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
            boolean crowded = used + needed > BUDGET || file.getUsableSpace() < needed;
            boolean busy = inUse.contains(file.toPath()) || flushing.containsValue(file.toPath());
            long length = file.length();
            // Windows refuses to delete a mapped file; it then goes another time.
            if (!busy && (crowded || file.getName().endsWith(AtomicFiles.UNFINISHED)) && file.delete()) {
                used -= length;
            }
        }
    }
}
