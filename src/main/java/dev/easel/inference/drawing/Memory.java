package dev.easel.inference.drawing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.management.OperatingSystemMXBean;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.onnx.Blueprint;
import java.awt.Dimension;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Refuses a picture that cannot fit. The system would kill the worker for it, perhaps after minutes of swapping. */
public final class Memory {
    /** The worker itself, and the conversion of weights. */
    public static final long BASE = 600_000_000;
    /** Sides in pixels. Four of the first cover 1024x1024; the second is for when memory is very short. */
    private static final List<Integer> TILES = List.of(576, 256);
    /** The estimate is rough, so the autoencoder takes a large picture whole only while that leaves room. */
    private static final double COMFORTABLE = 0.75;

    private static final long MOST_FOR_A_WHOLE_PICTURE = 4_000_000_000L;

    /**
     * @param tile for the autoencoder
     * @param spare what other models may keep for themselves
     * @param inTurn whether the text encoders must leave before the other networks load
     */
    record Fit(int tile, long spare, boolean inTurn) {}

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

    /** @param size the largest that is drawn or read */
    static Fit fit(Components components, Dimension size, long referencePixels, long available) {
        long encoders = weightBytes(components.conditioner().networks());
        long others = weightBytes(components.pictureNetworks());
        long drawing = BASE + others + components.denoiser().workingBytes(DrawSpec.pixels(size) + referencePixels);

        int alone = largestTile(components, size, drawing, available);
        if (alone == 0 || BASE + encoders > available) {
            long needed = Math.max(BASE + encoders, drawing + vaeBytes(components, size, TILES.get(TILES.size() - 1)));
            throw tooLarge(size, needed, available, BASE + Math.max(encoders, others) > available);
        }
        boolean together = largestTile(components, size, drawing + encoders, available) == alone;
        return together
                ? new Fit(alone, spare(drawing + encoders + vaeBytes(components, size, alone), available), false)
                : new Fit(alone, 0, true);
    }

    /** Above about 800x800 with a full-size VAE, whose memory would then outgrow the model's. */
    static boolean isAlwaysTiled(Components components, Dimension size) {
        return vaeBytes(components, size, Pipeline.WHOLE) > MOST_FOR_A_WHOLE_PICTURE;
    }

    /** That fits beside {@code taken} bytes; 0 if none does. */
    private static int largestTile(Components components, Dimension size, long taken, long available) {
        if (taken + vaeBytes(components, size, Pipeline.WHOLE) <= COMFORTABLE * available
                && !isAlwaysTiled(components, size)) {
            return Pipeline.WHOLE;
        }
        return TILES.stream()
                .filter(tile -> taken + vaeBytes(components, size, tile) <= available)
                .findFirst()
                .map(tile -> DrawSpec.pixels(size) <= (long) tile * tile ? Pipeline.WHOLE : tile)
                .orElse(0);
    }

    private static long vaeBytes(Components components, Dimension size, int tile) {
        return components.decoding().workingBytes(Math.min(DrawSpec.pixels(size), (long) tile * tile));
    }

    private static long weightBytes(List<Blueprint> networks) {
        return networks.stream().mapToLong(Blueprint::weightBytes).sum();
    }

    private static EaselException tooLarge(Dimension size, long needed, long available, boolean atAnySize) {
        return new EaselException(
                EaselException.Kind.EXHAUSTED,
                "out_of_memory",
                "%sx%s with this model needs about %s of memory, and only %s is available. Choose a smaller %s, or close other programs."
                        .formatted(
                                size.width,
                                size.height,
                                Text.bytes(needed),
                                Text.bytes(available),
                                atAnySize ? "model" : "size"));
    }

    /** Easel shares the machine, so models that are not in use never take it past half. */
    private static long spare(long needed, long available) {
        return Math.max(0, available / 2 - needed);
    }
}
