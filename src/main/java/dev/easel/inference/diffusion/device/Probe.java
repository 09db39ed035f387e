package dev.easel.inference.diffusion.device;

import dev.easel.base.Cancellation;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.DeviceTraits;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Onnx;
import dev.easel.inference.onnx.Tensor;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.LongStream;

/** One use of an operator, on seeded inputs. */
record Probe(String operator, Function<Probe.Builder, String> body) {
    private static final int TIMED_RUNS = 6;

    static final class Builder {
        final Graph graph;
        private final Map<String, Tensor> inputs = new HashMap<>();
        private final Random random = new Random(1);

        private Builder(Graph graph) {
            this.graph = graph;
        }

        /** Normally distributed. */
        String values(long... shape) {
            return graph.narrowed(input(random::nextGaussian, shape));
        }

        /** From 0 up to the bound, of an integer type. */
        String whole(int type, int bound, long... shape) {
            return graph.op("Cast", Map.of("to", type), input(() -> random.nextInt(bound), shape));
        }

        private String input(DoubleSupplier next, long... shape) {
            float[] values = new float[(int) LongStream.of(shape).reduce(1, Math::multiplyExact)];
            for (int i = 0; i < values.length; i++) {
                values[i] = (float) next.getAsDouble();
            }
            String name = "input_" + inputs.size();
            inputs.put(name, new Tensor(values, shape));
            return graph.input(
                    name,
                    Onnx.FLOAT,
                    LongStream.of(shape).mapToObj(side -> (int) side).toArray());
        }
    }

    float[] run(Device device, Graph.Form form, DeviceTraits traits, Cancellation cancellation) {
        Builder builder = built(form, traits);
        try (Network network = builder.graph.openTrial(device)) {
            return network.run(builder.inputs, cancellation).values();
        }
    }

    /** The shortest of a few runs in fp16, of which the first compiles the kernels. */
    long nanos(Device device, DeviceTraits traits, Cancellation cancellation) {
        Builder builder = built(Graph.Form.GPU_HALF, traits);
        long shortest = Long.MAX_VALUE;
        try (Network network = builder.graph.openTrial(device)) {
            for (int run = 0; run < TIMED_RUNS; run++) {
                long start = System.nanoTime();
                network.run(builder.inputs, cancellation);
                shortest = Math.min(shortest, System.nanoTime() - start);
            }
        }
        return shortest;
    }

    Network open(Device device) {
        return built(Graph.Form.GPU, DeviceTraits.TRUSTED).graph.openTrial(device);
    }

    private Builder built(Graph.Form form, DeviceTraits traits) {
        Builder builder = new Builder(Graph.forTrial(form, traits));
        builder.graph.output("result", body.apply(builder));
        return builder;
    }
}
