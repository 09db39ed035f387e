package dev.easel.diffusion.graph;

import static java.util.stream.Collectors.joining;

import dev.easel.diffusion.weights.Weight;
import dev.easel.support.Cancellation;
import dev.easel.support.Hashes;
import dev.easel.support.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;

/** An ONNX graph under construction. Values are known by their names. Weights stay outside, in one fp32 file. */
public final class Graph {
    private static final int ALIGNMENT = 64;
    private static final int MOST_CONVERTERS = 4;

    private final List<Message> nodes = new ArrayList<>();
    private final List<Message> constants = new ArrayList<>();
    private final List<Message> inputs = new ArrayList<>();
    private final List<Message> outputs = new ArrayList<>();
    private final List<Placed> weights = new ArrayList<>();
    private long weightBytes;

    private record Placed(String name, Weight weight, long offset) {}

    Graph() {}

    String input(String name, int type, Object... sides) {
        inputs.add(Onnx.value(name, type, sides));
        return name;
    }

    void output(String name, String value) {
        nodes.add(Onnx.node("", "Identity", List.of(value), name, Map.of()));
        outputs.add(Onnx.value(name, Onnx.FLOAT));
    }

    String op(String type, String... operands) {
        return op(type, Map.of(), operands);
    }

    String op(String type, Map<String, ?> attributes, String... operands) {
        return node("", type, attributes, operands);
    }

    /** One of ONNX Runtime's own fused operators. */
    String fused(String type, Map<String, ?> attributes, String... operands) {
        return node(Onnx.CONTRIB, type, attributes, operands);
    }

    private String node(String domain, String type, Map<String, ?> attributes, String... operands) {
        String name = type + "_" + nodes.size();
        nodes.add(Onnx.node(domain, type, List.of(operands), name, attributes));
        return name;
    }

    String integers(long... values) {
        String name = "constant_" + constants.size();
        constants.add(Onnx.integers(name, values));
        return name;
    }

    String floats(float... values) {
        String name = "constant_" + constants.size();
        constants.add(Onnx.floats(name, values));
        return name;
    }

    String weight(Weight weight) {
        String name = "weight_" + weights.size();
        weights.add(new Placed(name, weight, weightBytes));
        weightBytes += (weight.count() * Float.BYTES + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        return name;
    }

    long weightBytes() {
        return weightBytes;
    }

    /** Equal for two graphs only when their weight files would be equal. */
    String weightsIdentity() {
        return Hashes.sha256(weights.stream()
                .map(placed -> placed.offset + " " + placed.weight.identity())
                .collect(joining("\n")));
    }

    byte[] toModel(String weightFile) {
        List<Message> initializers = new ArrayList<>(constants);
        for (Placed placed : weights) {
            initializers.add(Onnx.external(
                    placed.name,
                    placed.weight.shape(),
                    weightFile,
                    placed.offset,
                    placed.weight.count() * Float.BYTES));
        }
        return Onnx.model(nodes, initializers, inputs, outputs);
    }

    /** Each of a few threads converts one tensor at a time, so a large model needs little memory. */
    void writeWeights(FileChannel file, Cancellation cancellation) throws IOException {
        Queue<Placed> waiting = new ConcurrentLinkedQueue<>(weights);
        try {
            IntStream.range(0, Math.min(MOST_CONVERTERS, Runtime.getRuntime().availableProcessors()))
                    .parallel()
                    .forEach(thread -> {
                        try {
                            convert(waiting, file, cancellation);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    });
        } catch (UncheckedIOException e) {
            throw new IOException(Text.reason(e), e);
        }
    }

    private static void convert(Queue<Placed> waiting, FileChannel file, Cancellation cancellation) throws IOException {
        ByteBuffer chunk = ByteBuffer.allocateDirect(1 << 20).order(ByteOrder.LITTLE_ENDIAN);
        for (Placed placed = waiting.poll(); placed != null; placed = waiting.poll()) {
            cancellation.check();
            float[] values = placed.weight.read();

            for (int done = 0; done < values.length; ) {
                int count = Math.min(values.length - done, chunk.capacity() / Float.BYTES);
                chunk.clear().asFloatBuffer().put(values, done, count);
                chunk.limit(count * Float.BYTES);
                while (chunk.hasRemaining()) {
                    file.write(chunk, placed.offset + (long) done * Float.BYTES + chunk.position());
                }
                done += count;
            }
        }
    }
}
