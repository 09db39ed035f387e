package dev.easel.job.audit;

import dev.easel.base.picture.Pixels;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Blur and noise at a picture's own resolution, which a network that sees 224 pixels misses. Each goes from 0, for none, to 1.
 * Both look where the picture is at its best, so a soft background or a rough part costs nothing.
 */
record Flaws(double blur, double noise) {
    /** Pixels over which the steepest edges are measured a second time. */
    private static final int WIDE = 8;

    /** What share of that wide step one pixel takes: a Gaussian blur of radius 1 leaves 0.28, and one of 4 leaves 0.14. */
    private static final double SHARP = 0.24;

    private static final double BLURRED = 0.14;

    /** The grey level's standard deviation, of 255. AGIQA's pictures stay under 1. */
    private static final double CLEAN = 2;

    private static final double NOISY = 20;
    private static final int TILE = 16;

    static Flaws of(BufferedImage picture) {
        int width = picture.getWidth();
        if (Math.min(width, picture.getHeight()) < 2 * TILE) {
            return new Flaws(0, 0);
        }
        int[] grey = Pixels.of(picture);
        Arrays.setAll(
                grey,
                at -> (77 * (grey[at] >> 16 & 0xFF) + 150 * (grey[at] >> 8 & 0xFF) + 29 * (grey[at] & 0xFF) + 128)
                        >> 8);
        double sharpness = steepest(grey, width, 1) / steepest(grey, width, WIDE);
        return new Flaws(share(sharpness, SHARP, BLURRED), share(calmest(grey, width), CLEAN, NOISY));
    }

    private static double share(double value, double none, double all) {
        return Math.max(0, Math.min(1, (value - none) / (all - none)));
    }

    /** The eighth-power mean of the steps across and down, which the few largest rule. */
    private static double steepest(int[] grey, int width, int distance) {
        double[] powers =
                IntStream.range(0, 256).mapToDouble(step -> Math.pow(step, 8)).toArray();
        double sum = 1;
        for (int row = 0; row < grey.length - WIDE * width; row += width) {
            for (int at = row; at < row + width - WIDE; at++) {
                sum += powers[Math.abs(grey[at + distance] - grey[at])]
                        + powers[Math.abs(grey[at + distance * width] - grey[at])];
            }
        }
        return Math.pow(sum, 1.0 / 8);
    }

    /** Immerkær's estimate of noise (1996), in the tile that a tenth are calmer than. */
    private static double calmest(int[] grey, int width) {
        int columns = (width - 2) / TILE;
        int rows = (grey.length / width - 2) / TILE;
        double[] tiles = new double[columns * rows];
        for (int y = 0; y < rows * TILE; y++) {
            for (int x = 0; x < columns * TILE; x++) {
                int at = y * width + x;
                tiles[y / TILE * columns + x / TILE] +=
                        Math.abs(bend(grey, at) - 2 * bend(grey, at + width) + bend(grey, at + 2 * width));
            }
        }
        Arrays.sort(tiles);
        return tiles[tiles.length / 10] / (TILE * TILE) * Math.sqrt(Math.PI / 2) / 6;
    }

    private static int bend(int[] grey, int at) {
        return grey[at] - 2 * grey[at + 1] + grey[at + 2];
    }
}
