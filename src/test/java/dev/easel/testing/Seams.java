package dev.easel.testing;

import java.awt.image.BufferedImage;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Measures whether a picture tiles. */
public final class Seams {
    private Seams() {}

    /** The mean step from the last row to the first, over the largest between two rows inside; or that of columns, if worse. */
    public static double edgeOverLargestInside(BufferedImage picture) {
        return Math.max(
                ratio(
                        picture.getHeight(),
                        row -> picture.getRaster().getPixels(0, row, picture.getWidth(), 1, (int[]) null)),
                ratio(
                        picture.getWidth(),
                        column -> picture.getRaster().getPixels(column, 0, 1, picture.getHeight(), (int[]) null)));
    }

    private static double ratio(int lines, IntFunction<int[]> line) {
        return step(line.apply(lines - 1), line.apply(0))
                / IntStream.range(1, lines)
                        .mapToDouble(at -> step(line.apply(at - 1), line.apply(at)))
                        .max()
                        .orElseThrow();
    }

    private static double step(int[] first, int[] second) {
        return IntStream.range(0, first.length)
                .map(i -> Math.abs(first[i] - second[i]))
                .average()
                .orElseThrow();
    }
}
