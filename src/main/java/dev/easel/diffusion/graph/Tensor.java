package dev.easel.diffusion.graph;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import java.nio.FloatBuffer;

/** Values in row-major order, with their shape. */
public final class Tensor {
    private final float[] values;
    private final long[] shape;

    public Tensor(float[] values, long... shape) {
        this.values = values;
        this.shape = shape;
    }

    /** The array itself, not a copy. */
    public float[] values() {
        return values;
    }

    public int size(int axis) {
        return (int) shape[axis];
    }

    /** Other values of the same shape. */
    public Tensor with(float[] others) {
        return new Tensor(others, shape);
    }

    OnnxTensor toOnnx(OrtEnvironment environment) throws OrtException {
        return OnnxTensor.createTensor(environment, FloatBuffer.wrap(values), shape);
    }
}
