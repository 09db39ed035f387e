package dev.easel.inference.onnx;

import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a device was found to compute right, and to be good at.
 *
 * @param halves whether fp16 may be used
 * @param replaced operators that are spelled out in plain ones
 * @param onCpu operators that are left to the CPU, since no replacement is right either
 */
public record DeviceTraits(boolean halves, Set<String> replaced, Set<String> onCpu, Set<Strength> strengths) {

    public static final DeviceTraits TRUSTED = new DeviceTraits(true, Set.of(), Set.of());

    public enum Strength {
        /** Products with 8-bit weights are much faster than in fp16, as where only those reach the tensor cores. */
        QUANTISED_PRODUCTS,
        /** A buffer may take 1 GiB, where WebGPU promises a quarter of that. */
        LARGE_BUFFERS
    }

    public DeviceTraits(boolean halves, Set<String> replaced, Set<String> onCpu) {
        this(halves, replaced, onCpu, Set.of());
    }

    public static boolean hasReplacement(String operator) {
        return PlainOperators.REPLACEABLE.contains(operator);
    }

    public boolean has(Strength strength) {
        return strengths.contains(strength);
    }

    /** Less fp16, or less 8-bit weights, where those are not allowed. */
    public DeviceTraits within(boolean allowsHalves, boolean allowsEightBits) {
        return new DeviceTraits(
                halves && allowsHalves,
                replaced,
                onCpu,
                strengths.stream()
                        .filter(strength -> allowsEightBits || strength != Strength.QUANTISED_PRODUCTS)
                        .collect(Collectors.toSet()));
    }

    /** Whether every operator runs as ONNX Runtime has it. */
    boolean isFaultless() {
        return replaced.isEmpty() && onCpu.isEmpty();
    }

    Graph.Form allowed(Graph.Form wanted) {
        return halves ? wanted : Graph.Form.GPU;
    }
}
