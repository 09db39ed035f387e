package dev.easel.engine.local;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.management.OperatingSystemMXBean;
import dev.easel.command.Size;
import dev.easel.diffusion.Assembly;
import dev.easel.diffusion.Extras;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.graph.Blueprint;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Refuses a picture that cannot fit. The system would kill the whole service for it, and everyone's jobs with it. */
final class Memory {
    /** The service itself, and the conversion of weights. */
    private static final long BASE = 600_000_000;
    /** Sides in latent cells. Four of the first cover 1024x1024; the second is for when memory is very short. */
    private static final List<Integer> TILES = List.of(72, 32);
    /** The estimate is rough, so the autoencoder takes a large picture whole only while that leaves room. */
    private static final double COMFORTABLE = 0.75;

    private static final long MOST_FOR_A_WHOLE_PICTURE = 4_000_000_000L;

    /**
     * @param tile for the autoencoder
     * @param spare what other models may keep for themselves
     */
    record Fit(int tile, long spare) {}

    private Memory() {}

    /** What Easel may use: a container's limit where there is one, and on Linux not what other programs hold. */
    static long available() {
        long total =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        try {
            return Math.min(
                    total,
                    kernelFigure("/proc/meminfo", "MemAvailable") + kernelFigure("/proc/self/status", "RssAnon"));
        } catch (IOException e) {
            return total;
        }
    }

    private static long kernelFigure(String file, String name) throws IOException {
        Matcher line = Pattern.compile(name + ":\\s+(\\d+) kB").matcher(Files.readString(Path.of(file), ISO_8859_1));
        if (!line.find()) {
            throw new IOException(file + " lacks " + name);
        }
        return Long.parseLong(line.group(1)) * 1024;
    }

    /** @param size the largest that is drawn */
    static Fit fit(Assembly assembly, Size size, long available) {
        long cells = size.pixels() / ((long) StableDiffusion.CELL * StableDiffusion.CELL);
        long weights = Stream.concat(assembly.networks().stream(), assembly.encoding().encoder().stream())
                .mapToLong(Blueprint::weightBytes)
                .sum();
        long fixed = BASE
                + weights
                + assembly.model().workingBytes(cells) * (assembly.controlNet().isPresent() ? 2 : 1);
        long needed = fixed + assembly.decoding().workingBytes(cells);
        if (needed <= COMFORTABLE * available && !isAlwaysTiled(assembly, size)) {
            return new Fit(Extras.WHOLE, spare(needed, available));
        }
        for (int tile : TILES) {
            long tileCells = (long) tile * tile;
            needed = fixed + assembly.decoding().workingBytes(Math.min(cells, tileCells));
            if (needed <= available) {
                return new Fit(cells <= tileCells ? Extras.WHOLE : tile, spare(needed, available));
            }
        }
        throw new EaselException(
                EaselException.Kind.EXHAUSTED,
                "out_of_memory",
                "%s with this model needs about %s of memory, and %s can be had. %s"
                        .formatted(
                                size,
                                Text.bytes(needed),
                                Text.bytes(available),
                                BASE + weights > available
                                        ? "Choose a smaller model, or close other programs."
                                        : "Choose a smaller size, or close other programs."));
    }

    /** Above about 800x800 with a full-size VAE, whose memory would then outgrow the model's. */
    static boolean isAlwaysTiled(Assembly assembly, Size size) {
        return assembly.decoding().workingBytes(size.pixels() / ((long) StableDiffusion.CELL * StableDiffusion.CELL))
                > MOST_FOR_A_WHOLE_PICTURE;
    }

    /** Easel shares the machine, so models that are not in use never take it past half. */
    private static long spare(long needed, long available) {
        return Math.max(0, available / 2 - needed);
    }
}
