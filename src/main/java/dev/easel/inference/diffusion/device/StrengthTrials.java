package dev.easel.inference.diffusion.device;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.DeviceTraits;
import dev.easel.inference.onnx.DeviceTraits.Strength;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Onnx;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** Finds out by trying what a GPU is good at, since neither its name nor ONNX Runtime tells. */
record StrengthTrials(Device device, DeviceTraits traits, Cancellation cancellation) {

    private static final int SIDE = 2048;
    private static final int BLOCK = 32;
    private static final int PRODUCTS = 16;

    /** Less is not worth rounding the weights. */
    private static final double LEAST_GAIN = 1.5;

    private static final long FLOATS_IN_A_GIBIBYTE = 1 << 28;

    Set<Strength> run() {
        Set<Strength> found = EnumSet.noneOf(Strength.class);
        if (traits.halves() && holds(() -> nanosOfProducts(false) > LEAST_GAIN * nanosOfProducts(true))) {
            found.add(Strength.QUANTISED_PRODUCTS);
        }
        if (holds(this::fillsLargeBuffer)) {
            found.add(Strength.LARGE_BUFFERS);
        }
        return found;
    }

    private boolean holds(BooleanSupplier trial) {
        try {
            return trial.getAsBoolean();
        } catch (EaselException e) {
            cancellation.check();
            return false;
        }
    }

    /** The difference leaves out the copying to and from the card. */
    private long nanosOfProducts(boolean quantised) {
        return products(quantised, 1 + PRODUCTS).nanos(device, traits, cancellation)
                - products(quantised, 1).nanos(device, traits, cancellation);
    }

    private static Probe products(boolean quantised, int count) {
        return new Probe("MatMul", in -> {
            Graph graph = in.graph;
            String x = graph.op("Mul", in.values(SIDE, 1), in.values(1, SIDE));
            String matrix = quantised ? in.whole(Onnx.UINT8, 256, SIDE, SIDE / BLOCK, BLOCK) : x;
            String scales = in.values(SIDE, SIDE / BLOCK);
            Map<String, Integer> sizes = Map.of("N", SIDE, "K", SIDE, "bits", 8, "block_size", BLOCK);
            for (int done = 0; done < count; done++) {
                x = quantised ? graph.fused("MatMulNBits", sizes, x, matrix, scales) : graph.op("MatMul", x, matrix);
            }
            return graph.op("Slice", x, graph.integers(0), graph.integers(1));
        });
    }

    private boolean fillsLargeBuffer() {
        Probe lastRow = new Probe("Add", in -> {
            String all = in.graph.op("Add", in.values(FLOATS_IN_A_GIBIBYTE / SIDE, 1), in.values(1, SIDE));
            return in.graph.op("Slice", all, in.graph.integers(-1), in.graph.integers(Integer.MAX_VALUE));
        });
        // A binding that is cut short leaves the end at zero.
        return lastRow.run(device, Graph.Form.GPU, traits, cancellation)[SIDE - 1] != 0;
    }
}
