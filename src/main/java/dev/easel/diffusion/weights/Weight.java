package dev.easel.diffusion.weights;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** A tensor that is read only when its values are asked for. */
public interface Weight {
    List<Integer> shape();

    /** Row-major values in a fresh array. */
    float[] read();

    /** Differs whenever the values may differ, so that converted copies can be cached. */
    String identity();

    default int size(int axis) {
        return shape().get(axis);
    }

    default long count() {
        return shape().stream().mapToLong(side -> side).reduce(1, Math::multiplyExact);
    }

    /** Part {@code index} of {@code parts} equal slices along the first axis. */
    default Weight slice(int index, int parts) {
        List<Integer> shape = new ArrayList<>(shape());
        shape.set(0, size(0) / parts);
        int length = (int) (count() / parts);
        return new Derived(
                shape,
                identity() + " part " + index + "/" + parts,
                () -> Arrays.copyOfRange(read(), index * length, (index + 1) * length));
    }

    /** As a matrix whose columns were the first axis. A 1x1 convolution becomes a plain matrix. */
    default Weight transposed() {
        int rows = size(0);
        int columns = (int) (count() / rows);
        return new Derived(List.of(columns, rows), identity() + " transposed", () -> transpose(read(), rows, columns));
    }

    default Weight reshaped(Integer... shape) {
        return new Derived(List.of(shape), identity(), this::read);
    }

    private static float[] transpose(float[] values, int rows, int columns) {
        float[] result = new float[values.length];
        // Bands of rows keep both arrays in the processor's cache.
        for (int band = 0; band < rows; band += 16) {
            int end = Math.min(rows, band + 16);
            for (int column = 0; column < columns; column++) {
                for (int row = band; row < end; row++) {
                    result[column * rows + row] = values[row * columns + column];
                }
            }
        }
        return result;
    }

    record Derived(List<Integer> shape, String identity, Supplier<float[]> values) implements Weight {
        @Override
        public float[] read() {
            return values.get();
        }
    }
}
