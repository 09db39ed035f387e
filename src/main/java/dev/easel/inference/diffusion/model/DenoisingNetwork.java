package dev.easel.inference.diffusion.model;

import dev.easel.inference.diffusion.sampler.NoiseModel;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Tensor;
import java.util.List;
import java.util.Map;

/** The network that a sampler calls at every step. What it predicts is its model's {@link NoiseModel}'s to say. */
public interface DenoisingNetwork {
    List<Blueprint> networks();

    /** An estimate of the memory that it needs beside its weights, for that many pixels of picture and references. */
    long workingBytes(long pixels);

    /** Whether it is told the mask and the picture around it. For any other, the sampler keeps what is outside. */
    default boolean takesMask() {
        return false;
    }

    /** Whether it is told the guidance scale, and so has no negative pass. */
    default boolean embedsGuidance() {
        return false;
    }

    /** Whether it was built in 8 bits. Not every model can be. */
    default boolean int8() {
        return false;
    }

    /** The shortcuts that it takes, each as a clause for the reply. */
    default List<String> shortcuts() {
        return List.of();
    }

    /** The network for one prompt over one pass. The result may keep state from step to step. */
    NoiseModel.Prediction begin(DenoisingPass pass, Map<String, Tensor> text, NetworkRunner runner);
}
