package dev.easel.inference.diffusion.pipeline;

import dev.easel.base.picture.Resampling;
import dev.easel.base.picture.Tiling;
import dev.easel.inference.onnx.Tensor;
import java.util.function.UnaryOperator;

/** Work on tensors of the shape [1, channels, height, width]: pictures and latents alike. */
final class Planes {
    private static final int LARGEST_OVERLAP = 16;

    private Planes() {}

    static Tensor enlarged(Tensor planes, int width, int height, Resampling.Filter filter) {
        float[] values = Resampling.planes(planes.values(), planes.size(3), planes.size(2), width, height, filter);
        return new Tensor(values, 1, planes.size(1), height, width);
    }

    /**
     * Applies a network to overlapping squares, and fades each into the next.
     *
     * @param tile a square's side, in cells
     * @param cellIn the side of a cell in the input; {@code cellOut} is that in the output
     * @param circular whether the squares go on across each edge at the opposite one
     */
    static Tensor tiled(
            Tensor planes, int tile, int cellIn, int cellOut, boolean circular, UnaryOperator<Tensor> network) {
        int rows = planes.size(2) / cellIn;
        int columns = planes.size(3) / cellIn;
        if ((long) rows * columns <= (long) tile * tile) {
            return network.apply(planes);
        }
        int width = columns * cellOut;
        int area = rows * cellOut * width;
        float[] sums = new float[0];
        float[] totals = new float[area];
        int overlap = Math.min(LARGEST_OVERLAP, tile / 4);
        Tiling down = circular ? Tiling.around(rows, tile, overlap) : Tiling.along(rows, tile, overlap);
        Tiling across = circular ? Tiling.around(columns, tile, overlap) : Tiling.along(columns, tile, overlap);
        for (int top : down.starts()) {
            for (int left : across.starts()) {
                Tensor piece = network.apply(
                        cut(planes, left * cellIn, top * cellIn, across.side() * cellIn, down.side() * cellIn));
                sums = sums.length == 0 ? new float[piece.size(1) * area] : sums;
                int pieceArea = piece.size(2) * piece.size(3);
                for (int i = 0; i < pieceArea; i++) {
                    int y = i / piece.size(3);
                    int x = i % piece.size(3);
                    float weight =
                            fade(y, piece.size(2), overlap * cellOut) * fade(x, piece.size(3), overlap * cellOut);
                    int at = (top * cellOut + y) % (rows * cellOut) * width + (left * cellOut + x) % width;
                    totals[at] += weight;
                    for (int channel = 0; channel < piece.size(1); channel++) {
                        sums[channel * area + at] += weight * piece.values()[channel * pieceArea + i];
                    }
                }
            }
        }
        for (int i = 0; i < sums.length; i++) {
            sums[i] /= totals[i % area];
        }
        return new Tensor(sums, 1, sums.length / area, area / width, width);
    }

    /** Squared, since a network is at its worst along the border of what it sees. */
    private static float fade(int place, int length, int overlap) {
        float way = Math.min(1, Math.min(place + 1, length - place) / (float) overlap);
        return way * way;
    }

    private static Tensor cut(Tensor planes, int left, int top, int width, int height) {
        float[] piece = new float[planes.size(1) * height * width];
        for (int row = 0; row < planes.size(1) * height; row++) {
            int from = (row / height * planes.size(2) + (top + row % height) % planes.size(2)) * planes.size(3);
            int beforeEdge = Math.min(width, planes.size(3) - left);
            System.arraycopy(planes.values(), from + left, piece, row * width, beforeEdge);
            System.arraycopy(planes.values(), from, piece, row * width + beforeEdge, width - beforeEdge);
        }
        return new Tensor(piece, 1, planes.size(1), height, width);
    }
}
