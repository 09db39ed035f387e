package dev.easel.diffusion.graph;

import static java.util.Objects.requireNonNull;

import dev.easel.diffusion.weights.Weight;
import dev.easel.support.Cancellation;
import dev.easel.support.Hashes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * An ONNX graph under construction. Values are known by their names. Weights stay outside, in a file. Those that
 * LoRAs change go into a second file, so that the model's own are converted once for all LoRAs.
 */
public final class Graph implements Blueprint {
    private final List<Message> nodes = new ArrayList<>();
    private final List<Message> constants = new ArrayList<>();
    private final List<Message> inputs = new ArrayList<>();
    private final List<Message> outputs = new ArrayList<>();
    private final Map<String, WeightFile.Place> weights = new LinkedHashMap<>();
    private final Map<List<Long>, String> knownIntegers = new HashMap<>();
    private final WeightFile originals = new WeightFile();
    private final WeightFile patches = new WeightFile();
    private final Form form;
    private Optional<Supplier<Graph>> forGpu = Optional.empty();

    /** A graph is whole before anyone asks. */
    private @Nullable String identity;

    /** A GPU's own library knows how best to convolve, so only the CPU's graph spells that out. */
    public enum Form {
        CPU,
        CPU_INT8,
        GPU,
        GPU_HALF
    }

    public Graph() {
        this(Form.CPU);
    }

    private Graph(Form form) {
        this.form = form;
    }

    /** The CPU's graph, which builds the other form if it is loaded on a GPU. */
    public static Graph of(Form onGpu, Function<Graph, Graph> builder) {
        return of(Form.CPU, onGpu, builder);
    }

    public static Graph of(Form onCpu, Form onGpu, Function<Graph, Graph> builder) {
        Graph graph = builder.apply(new Graph(onCpu));
        graph.forGpu = Optional.of(() -> builder.apply(new Graph(onGpu)));
        return graph;
    }

    boolean isForCpu() {
        return form == Form.CPU || form == Form.CPU_INT8;
    }

    boolean allowsEightBits() {
        return form == Form.CPU_INT8;
    }

    /** An fp32 value in the graph's own precision. Inputs, outputs and constants are fp32 in every form. */
    public String narrowed(String value) {
        return form == Form.GPU_HALF ? op("Cast", Map.of("to", Onnx.FLOAT16), value) : value;
    }

    public String input(String name, int type, Object... sides) {
        inputs.add(Onnx.value(name, type, sides));
        return name;
    }

    public void output(String name, String value) {
        String wide = form == Form.GPU_HALF ? op("Cast", Map.of("to", Onnx.FLOAT), value) : value;
        nodes.add(Onnx.node("", "Identity", List.of(wide), List.of(name), Map.of()));
        outputs.add(Onnx.value(name, Onnx.FLOAT));
    }

    public String op(String type, String... operands) {
        return op(type, Map.of(), operands);
    }

    public String op(String type, Map<String, ?> attributes, String... operands) {
        return node("", type, attributes, operands);
    }

    /** One of ONNX Runtime's own fused operators. */
    public String fused(String type, Map<String, ?> attributes, String... operands) {
        return node(Onnx.CONTRIB, type, attributes, operands);
    }

    private String node(String domain, String type, Map<String, ?> attributes, String... operands) {
        String name = type + "_" + nodes.size();
        nodes.add(Onnx.node(domain, type, List.of(operands), List.of(name), attributes));
        return name;
    }

    public List<String> opWithOutputs(int count, String type, String... operands) {
        List<String> names = IntStream.range(0, count)
                .mapToObj(index -> type + "_" + nodes.size() + "_" + index)
                .toList();
        nodes.add(Onnx.node("", type, List.of(operands), names, Map.of()));
        return names;
    }

    public String integers(long... values) {
        return knownIntegers.computeIfAbsent(LongStream.of(values).boxed().toList(), any -> {
            String name = "constant_" + constants.size();
            constants.add(Onnx.integers(name, values));
            return name;
        });
    }

    public String floats(float... values) {
        String name = "constant_" + constants.size();
        constants.add(Onnx.floats(name, values));
        return name;
    }

    public String weight(Weight weight) {
        return stored(weight, form == Form.GPU_HALF ? Onnx.FLOAT16 : Onnx.FLOAT);
    }

    /** @param weight holds whole numbers from -127 to 127 */
    String weightInBytes(Weight weight) {
        return stored(weight, Onnx.INT8);
    }

    private String stored(Weight weight, int type) {
        String name = "weight_" + weights.size();
        WeightFile.Place original = originals.add(weight.original(), type);
        weights.put(name, weight instanceof Weight.Patched ? patches.add(weight, type) : original);
        return name;
    }

    @Override
    public long weightBytes() {
        return originals.bytes();
    }

    @Override
    public String origin() {
        return originals.identity();
    }

    @Override
    public String identity() {
        if (identity == null) {
            identity = Hashes.sha256(toModel(WeightFile::identity));
        }
        return identity;
    }

    @Override
    public Network load(WeightCache cache, Device device, Cancellation cancellation) {
        return forGpu.filter(any -> device != Device.CPU)
                .map(other -> other.get().loadOn(device, cache, cancellation))
                .orElseGet(() -> loadOn(Device.CPU, cache, cancellation));
    }

    private Network loadOn(Device device, WeightCache cache, Cancellation cancellation) {
        return cache.load(
                originals,
                cancellation,
                base -> patches.bytes() == 0
                        ? open(base, base, device)
                        : cache.load(patches, cancellation, changed -> open(base, changed, device)));
    }

    private Network open(Path base, Path changed, Device device) {
        return Network.open(
                toModel(file -> String.valueOf((file.equals(originals) ? base : changed).getFileName())),
                requireNonNull(base.toAbsolutePath().getParent()),
                device,
                // The CPU's graph is fused already, so the optimiser would only slow its load.
                !isForCpu());
    }

    byte[] toModel(Function<WeightFile, String> fileName) {
        Map<WeightFile, String> names = Map.of(originals, fileName.apply(originals), patches, fileName.apply(patches));
        List<Message> initializers = new ArrayList<>(constants);
        weights.forEach((name, place) -> initializers.add(Onnx.external(
                name,
                place.type(),
                place.weight().shape(),
                requireNonNull(names.get(place.file())),
                place.offset(),
                place.bytes())));
        return Onnx.model(nodes, initializers, inputs, outputs);
    }
}
