package dev.easel.base.picture;

import java.awt.Rectangle;
import java.util.List;
import java.util.stream.IntStream;

/** Overlapping pieces of one length that cover a longer one, spread evenly. */
public record Tiling(int side, List<Integer> starts) {
    /** The fewest pieces, and those no longer than they need be. */
    public static Tiling along(int length, int longest, int overlap) {
        int gaps = starts(length, longest, overlap).size() - 1;
        int side = (length + gaps * overlap + gaps) / (gaps + 1);
        return new Tiling(side, starts(length, side, overlap));
    }

    /** Like {@link #along}, but the last piece goes on across the end, at the start. */
    public static Tiling around(int length, int longest, int overlap) {
        int count = (int) Math.ceil((double) length / (longest - overlap));
        return length <= longest
                ? along(length, longest, overlap)
                : new Tiling(
                        (length + count - 1) / count + overlap,
                        IntStream.range(0, count)
                                .mapToObj(piece -> piece * length / count)
                                .toList());
    }

    /**
     * Rectangles of one size that cover a picture: row by row, and as few as will do.
     *
     * @param overlap the least that neighbours share; less than a tile's sides
     */
    public static List<Rectangle> of(int width, int height, int tileWidth, int tileHeight, int overlap) {
        return starts(height, tileHeight, overlap).stream()
                .flatMap(top -> starts(width, tileWidth, overlap).stream()
                        .map(left ->
                                new Rectangle(left, top, Math.min(width, tileWidth), Math.min(height, tileHeight))))
                .toList();
    }

    private static List<Integer> starts(int length, int side, int overlap) {
        int rest = Math.max(0, length - side);
        int gaps = rest == 0 ? 0 : (int) Math.ceil((double) rest / (side - overlap));
        return IntStream.rangeClosed(0, gaps)
                .mapToObj(gap -> (int) ((long) gap * rest / Math.max(1, gaps)))
                .toList();
    }
}
