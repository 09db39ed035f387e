package dev.easel.diffusion.weights;

import dev.easel.support.EaselException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** A tensor that is read only when its values are asked for. */
public interface Weight {
    List<Integer> shape();

    /** Row-major values in a fresh array. */
    float[] read();

    /** Differs whenever the values may differ, so that converted copies can be cached. */
    String identity();

    /** This tensor as it is without any LoRA: itself, unless one has changed it. */
    default Weight original() {
        return this;
    }

    default int size(int axis) {
        if (axis >= shape().size()) {
            throw EaselException.badInput(
                    "bad_model", "A tensor of this model has too few axes, so its file is damaged. Download it again.");
        }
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
        return mapped(
                shape,
                " part " + index + "/" + parts,
                values -> Arrays.copyOfRange(values, index * length, (index + 1) * length));
    }

    /** As a matrix whose columns were the first axis. A 1x1 convolution becomes a plain matrix. */
    default Weight transposed() {
        int rows = size(0);
        int columns = (int) (count() / Math.max(1, rows));
        return mapped(List.of(columns, rows), " transposed", values -> transpose(values, rows, columns));
    }

    default Weight reshaped(Integer... shape) {
        return mapped(List.of(shape), "", values -> values);
    }

    /** @param how is added to the identity */
    default Weight mapped(List<Integer> shape, String how, UnaryOperator<float[]> change) {
        return new Derived(shape, identity() + how, () -> change.apply(read()));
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

    /** Keeps hold of the original through every change of layout, so that its converted copy still serves. */
    record Patched(Weight original, Weight changed) implements Weight {
        @Override
        public List<Integer> shape() {
            return changed.shape();
        }

        @Override
        public float[] read() {
            return changed.read();
        }

        @Override
        public String identity() {
            return changed.identity();
        }

        @Override
        public Weight mapped(List<Integer> shape, String how, UnaryOperator<float[]> change) {
            return new Patched(original.mapped(shape, how, change), changed.mapped(shape, how, change));
        }
    }
}
