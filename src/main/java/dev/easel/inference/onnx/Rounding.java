package dev.easel.inference.onnx;

import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Which layers of an 8-bit graph are rounded. Layers are known by opaque names, which {@link #errorsIn} gives.
 *
 * @param exactLayers those that stay in fp32
 * @param measured each layer is computed both ways and passes the exact result on, and its error is a further output
 */
public record Rounding(Set<String> exactLayers, boolean measured) {

    public static final Rounding ALL = new Rounding(Set.of(), false);
    public static final Rounding MEASURED = new Rounding(Set.of(), true);

    static final String ERROR = "error of ";

    /** Each layer's squared error over its squared result. */
    public static Map<String, Double> errorsIn(Map<String, Tensor> outputs) {
        return outputs.entrySet().stream()
                .filter(output -> output.getKey().startsWith(ERROR))
                .collect(Collectors.toMap(output -> output.getKey().substring(ERROR.length()), output ->
                        (double) output.getValue().values()[0]));
    }
}
