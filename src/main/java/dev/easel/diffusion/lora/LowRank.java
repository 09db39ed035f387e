package dev.easel.diffusion.lora;

import dev.easel.diffusion.weights.AdaptedWeight;
import dev.easel.diffusion.weights.Weight;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A change to a weight as the product of two thin matrices. A convolution's kernel lies in {@code down}, or in
 * {@code middle} where LoCon has split it once more.
 *
 * @param scale counts where the file stores no alpha
 */
public record LowRank(Weight down, Optional<Weight> middle, Weight up, Optional<Weight> alpha, double scale) {
    boolean fits(Weight base) {
        int rank = down.size(0);
        return rank > 0
                && base.shape().size() > 1
                && up.size(0) == base.size(0)
                && up.count() == (long) up.size(0) * rank
                && down.size(1) == base.size(1)
                && middle.map(core ->
                                core.count() % ((long) rank * rank) == 0 && down.count() == (long) rank * down.size(1))
                        .orElse(true)
                && up.size(0) * (down.count() / rank) * taps() == base.count();
    }

    /** Whether it suits a matrix's rows from {@code firstRow} on, as a query's change suits a fused qkv. */
    public boolean fitsRows(Weight base, int firstRow) {
        return base.shape().size() == 2
                && middle.isEmpty()
                && firstRow + up.size(0) <= base.size(0)
                && fits(base.rows(firstRow, firstRow + up.size(0)));
    }

    /** The matrix with this change as a side product. It must {@linkplain #fitsRows fit}. */
    public Weight sideOf(Weight base, int firstRow, double strength) {
        return strength == 0
                ? base
                : AdaptedWeight.of(base, new AdaptedWeight.Adapter(down, up, firstRow, strength * factor()));
    }

    /** The change to some of its rows, for a layer that stores them in another order. */
    public LowRank rows(int from, int to) {
        return new LowRank(down, middle, up.rows(from, to), alpha, scale);
    }

    private int taps() {
        return middle.map(core -> (int) (core.count() / down.size(0) / down.size(0)))
                .orElse(1);
    }

    Weight addedTo(Weight base, double strength) {
        return new Weight.Patched(base.original(), new Sum(base, this, strength));
    }

    private record Sum(Weight base, LowRank change, double strength) implements Weight {
        @Override
        public List<Integer> shape() {
            return base.shape();
        }

        @Override
        public float[] read() {
            float[] values = base.read();
            change.add(values, (float) (strength * change.factor()));
            return values;
        }

        @Override
        public String identity() {
            return "%s + %s * %s * (%s)".formatted(base.identity(), strength, change.scale, change.up.identity());
        }

        @Override
        public Set<Path> files() {
            Set<Path> files = new HashSet<>(base.files());
            files.addAll(change.up.files());
            return files;
        }
    }

    private double factor() {
        return alpha.map(stored -> (double) stored.read()[0] / down.size(0)).orElse(scale);
    }

    private void add(float[] values, float factor) {
        float[][] rows = rows();
        float[] weights = up.read();
        int width = rows[0].length;
        // Arrays that are indexed alike let the compiler use vector instructions.
        float[] sum = new float[width];
        for (int out = 0; out < up.size(0); out++) {
            System.arraycopy(values, out * width, sum, 0, width);
            for (int inner = 0; inner < rows.length; inner++) {
                float weight = factor * weights[out * rows.length + inner];
                float[] row = rows[inner];
                for (int i = 0; i < sum.length; i++) {
                    sum[i] += weight * row[i];
                }
            }
            System.arraycopy(sum, 0, values, out * width, width);
        }
    }

    private float[][] rows() {
        int rank = down.size(0);
        float[] values = down.read();
        int width = values.length / rank;
        int taps = taps();
        float[][] rows = new float[rank][width * taps];
        if (middle.isEmpty()) {
            Arrays.setAll(rows, row -> Arrays.copyOfRange(values, row * width, (row + 1) * width));
            return rows;
        }
        float[] core = middle.get().read();
        for (int row = 0; row < rank; row++) {
            for (int inner = 0; inner < rank; inner++) {
                for (int i = 0; i < width * taps; i++) {
                    rows[row][i] += core[(row * rank + inner) * taps + i % taps] * values[inner * width + i / taps];
                }
            }
        }
        return rows;
    }
}
