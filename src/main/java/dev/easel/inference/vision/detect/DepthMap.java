package dev.easel.inference.vision.detect;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.vision.ExportedNetwork;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import jakarta.ws.rs.PATCH;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;

/** A picture's depth by Depth Anything (Yang et al., 2024) or MiDaS, as ControlNets take it: the nearest white, the furthest black. */
public final class DepthMap extends ExportedNetwork<BufferedImage, BufferedImage> {
    private static final int USUAL_SIDE = 518;
    private static final int LONGEST_SIDE = 2 * USUAL_SIDE;
    private static final int PATCH = 14;

    public DepthMap(Path path) {
        super(path);
    }

    @Override
    public BufferedImage answer(BufferedImage picture, Runner runner) {
        double scale = Math.min(
                (double) USUAL_SIDE / Math.min(picture.getWidth(), picture.getHeight()),
                (double) LONGEST_SIDE / Math.max(picture.getWidth(), picture.getHeight()));
        int width = side(3, inPatches(picture.getWidth() * scale));
        int height = side(2, inPatches(picture.getHeight() * scale));
        float[] nearness = run(Levels.IMAGENET.of(Resampling.lanczos(picture, width, height)), runner)
                .values();
        DoubleSummaryStatistics range = IntStream.range(0, nearness.length)
                .mapToDouble(at -> nearness[at])
                .summaryStatistics();
        if (nearness.length != width * height || !Double.isFinite(range.getSum())) {
            throw refusal("does not give a depth for each pixel. Remove it, and Easel gets a model that does.");
        }
        double spread = Math.max(1e-6, range.getMax() - range.getMin());
        BufferedImage map = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        for (int at = 0; at < nearness.length; at++) {
            map.setRGB(
                    at % width,
                    at / width,
                    (int) Math.round(255 * (nearness[at] - range.getMin()) / spread) * 0x010101);
        }
        return Resampling.lanczos(map, picture.getWidth(), picture.getHeight());
    }

    private static int inPatches(double side) {
        return (int) Math.max(1, Math.round(side / PATCH)) * PATCH;
    }
}
