package dev.easel.inference.onnx;

import ai.onnxruntime.OnnxJavaType;
import dev.easel.base.Cancellation;
import dev.easel.base.Hashes;
import dev.easel.inference.weights.Weight;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An ONNX graph under construction. Values are known by their names. Weights stay outside, in a file. Those that
 * LoRAs change go into a second file, so that the model's own are converted once for all LoRAs.
 */
public final class Graph implements Blueprint {
    private final List<Node> nodes = new ArrayList<>();
    private final Map<String, ProtoMessage> constants = new LinkedHashMap<>();
    private final List<ProtoMessage> inputs = new ArrayList<>();
    private final Map<String, Session.Input> inputTypes = new HashMap<>();
    private final List<String> outputs = new ArrayList<>();
    private final List<String> lastOutputs = new ArrayList<>();
    private final Map<String, WeightFile.Place> weights = new LinkedHashMap<>();
    private final Map<List<Long>, String> knownIntegers = new HashMap<>();
    private final WeightFile originals = new WeightFile();
    private final WeightFile patches = new WeightFile();
    private final Form form;
    private final boolean compact;
    private final DeviceTraits traits;
    private final ExecutionProvider provider;
    private int named;
    private Set<Variation> variations = Set.of();
    private Rounding rounding = Rounding.ALL;
    private final Map<List<?>, Graph> variants = new HashMap<>();
    /** Set where a GPU may run the graph, in another form. */
    private Optional<GpuVariant> forGpu = Optional.empty();

    private record GpuVariant(Form form, UnaryOperator<Graph> builder) {}

    /** A graph is whole before anyone asks. */
    private @Nullable String identity;

    /** A GPU's own library knows how best to convolve, so only the CPU's graph spells that out. */
    public enum Form {
        CPU(Onnx.FLOAT, Onnx.FLOAT),
        CPU_INT8(Onnx.FLOAT, Onnx.FLOAT),
        GPU(Onnx.FLOAT, Onnx.FLOAT),
        /** Only the products of linear layers are in fp16, for networks whose residuals would overflow in it. */
        GPU_MIXED(Onnx.FLOAT, Onnx.FLOAT16),
        /** As {@link #GPU_MIXED}, with the roundings to fp16 forced on a CPU, which would skip them. */
        REHEARSED_MIXED(Onnx.FLOAT, Onnx.FLOAT16),
        GPU_HALF(Onnx.FLOAT16, Onnx.FLOAT16);

        final int valueType;
        final int productType;

        Form(int valueType, int productType) {
            this.valueType = valueType;
            this.productType = productType;
        }
    }

    /** Another way to build a graph on the same weights. */
    public enum Variation {
        /** Convolutions see each edge's opposite in place of zeros, so that their pictures tile. */
        CIRCULAR,
        /** A text encoder also takes vectors in place of tokens. */
        EMBEDDINGS,
        /** A small UNet or VAE gets the CPU's layers for large ones, so that the two can be compared. */
        AS_IF_LARGE
    }

    /** A graph that stays on the CPU. */
    public Graph() {
        this(Form.CPU, false);
    }

    private Graph(Form form, boolean compact) {
        this(form, compact, DeviceTraits.TRUSTED, Device.CPU.provider());
    }

    private Graph(Form form, boolean compact, DeviceTraits traits, ExecutionProvider provider) {
        this.traits = traits;
        this.provider = provider;
        this.form = form;
        this.compact = compact;
    }

    /** The CPU's graph, which builds the other form if it is loaded on a GPU. */
    public static Graph of(Form onGpu, UnaryOperator<Graph> builder) {
        return of(Form.CPU, onGpu, builder);
    }

    public static Graph of(Form onCpu, Form onGpu, UnaryOperator<Graph> builder) {
        return new Graph(onCpu, false).builtBy(builder, onGpu);
    }

    /**
     * For networks of billions of parameters. Linear layers keep their weights as the file has them, mapped from disk,
     * where other graphs widen them to fp32 once.
     */
    public static Graph compact(Form onGpu, UnaryOperator<Graph> builder) {
        return compact().builtBy(builder, onGpu);
    }

    /** A {@linkplain #compact(Form, UnaryOperator) compact} graph that stays on the CPU. */
    public static Graph compact() {
        return new Graph(Form.CPU, true);
    }

    /** For trying operators out. It takes no weights, and is opened by {@link #openTrial}. */
    public static Graph forTrial(Form form, DeviceTraits traits) {
        return new Graph(form, false, traits, Device.CPU.provider());
    }

    private Graph builtBy(UnaryOperator<Graph> builder, Form onGpu) {
        forGpu = Optional.of(new GpuVariant(onGpu, builder));
        return builder.apply(this);
    }

    @Override
    public Optional<Blueprint> with(Variation variation) {
        return forGpu.map(
                other -> new Graph(form, compact).varied(Set.of(variation)).builtBy(other.builder, other.form));
    }

    private Graph varied(Set<Variation> wanted) {
        variations = wanted;
        return this;
    }

    public boolean has(Variation variation) {
        return variations.contains(variation);
    }

    Form form() {
        return form;
    }

    /** Whether the products of linear layers are in fp16, whose range a network may have to guard. */
    public boolean multipliesInHalves() {
        return form.productType == Onnx.FLOAT16;
    }

    boolean isCompact() {
        return compact;
    }

    boolean keepsNarrowWeights() {
        return compact && provider.readsNarrowWeights();
    }

    boolean roundsWeights() {
        return multipliesInHalves() && traits.has(DeviceTraits.Strength.QUANTISED_PRODUCTS);
    }

    boolean replaces(String operator) {
        return traits.replaced().contains(operator);
    }

    ExecutionProvider provider() {
        return provider;
    }

    public boolean isForCpu() {
        return form == Form.CPU || form == Form.CPU_INT8;
    }

    boolean allowsEightBits() {
        return form == Form.CPU_INT8;
    }

    /** For a graph in {@link Form#CPU_INT8}, before its layers are added. */
    public Graph rounding(Rounding wanted) {
        rounding = wanted;
        return this;
    }

    Rounding rounding() {
        return rounding;
    }

    /** An fp32 value in the graph's own precision. Inputs, outputs and constants are fp32 in every form. */
    public String narrowed(String value) {
        return form == Form.GPU_HALF ? cast(value, Onnx.FLOAT16) : value;
    }

    String cast(String value, int type) {
        return op("Cast", Map.of("to", type), value);
    }

    public String input(String name, int type, Object... sides) {
        inputs.add(Onnx.value(name, type, sides));
        inputTypes.put(
                name,
                new Session.Input(type == Onnx.INT64 ? OnnxJavaType.INT64 : OnnxJavaType.FLOAT, sides.length == 0));
        return name;
    }

    public void output(String name, String value) {
        String wide = form == Form.GPU_HALF ? cast(value, Onnx.FLOAT) : value;
        nodes.add(new Node("", "Identity", List.of(wide), List.of(name), Map.of()));
        outputs.add(name);
    }

    /** An fp32 output that comes after the network's own. Of a layer that is used twice, the first counts. */
    void lastOutput(String name, String value) {
        if (!lastOutputs.contains(name)) {
            nodes.add(new Node("", "Identity", List.of(value), List.of(name), Map.of()));
            lastOutputs.add(name);
        }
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
        if (replaces(type)) {
            return PlainOperators.build(this, type, attributes, List.of(operands));
        }
        String name = nextName(type);
        nodes.add(new Node(domain, type, List.of(operands), List.of(name), attributes));
        return name;
    }

    public List<String> opWithOutputs(int count, String type, String... operands) {
        return opWithOutputs(count, type, Map.of(), operands);
    }

    public List<String> opWithOutputs(int count, String type, Map<String, ?> attributes, String... operands) {
        String name = nextName(type);
        List<String> names =
                IntStream.range(0, count).mapToObj(index -> name + "_" + index).toList();
        nodes.add(new Node("", type, List.of(operands), names, attributes));
        return names;
    }

    /**
     * Runs {@code body} on each slice of some values along their first axis, and stacks its results. What the body makes
     * is unknown outside it.
     *
     * @param sliced those values, with their element types
     */
    String scan(List<Map.Entry<String, Integer>> sliced, Function<List<String>, String> body) {
        List<Map.Entry<String, Integer>> slices = sliced.stream()
                .map(value -> Map.entry(nextName("slice"), value.getValue()))
                .toList();
        int first = nodes.size();
        String result = body.apply(slices.stream().map(Map.Entry::getKey).toList());
        List<Node> inner = nodes.subList(first, nodes.size());
        Subgraph subgraph = new Subgraph(List.copyOf(inner), slices, result);
        inner.clear();
        return op(
                "Scan",
                Map.of("body", subgraph, "num_scan_inputs", sliced.size()),
                sliced.stream().map(Map.Entry::getKey).toArray(String[]::new));
    }

    private String nextName(String kind) {
        return kind + "_" + named++;
    }

    public String integers(long... values) {
        return knownIntegers.computeIfAbsent(LongStream.of(values).boxed().toList(), any -> {
            String name = "constant_" + constants.size();
            constants.put(name, Onnx.integers(name, values));
            return name;
        });
    }

    public String floats(float... values) {
        String name = "constant_" + constants.size();
        constants.put(name, Onnx.floats(name, values));
        return name;
    }

    public String weight(Weight weight) {
        return weight(weight, form.valueType);
    }

    String weight(Weight weight, int type) {
        return converted(weight, source -> new Conversion.Decoded(source, type)).get(0);
    }

    /** A LoRA's own tensor. */
    String adapter(Weight weight, int type) {
        return named(patches.add(new Conversion.Decoded(weight, type))).get(0);
    }

    /** Gives a name for each of the conversion's parts. */
    List<String> converted(Weight weight, Function<Weight, Conversion> conversion) {
        if (weight instanceof Weight.Patched) {
            originals.add(conversion.apply(weight.original()));
            return named(patches.add(conversion.apply(weight)));
        }
        return converted(conversion.apply(weight));
    }

    List<String> converted(Conversion conversion) {
        return named(originals.add(conversion));
    }

    private List<String> named(List<WeightFile.Place> places) {
        List<String> names = new ArrayList<>();
        for (WeightFile.Place place : places) {
            String name = "weight_" + weights.size();
            weights.put(name, place);
            names.add(name);
        }
        return names;
    }

    @Override
    public long weightBytes() {
        return model().weightBytes();
    }

    @Override
    public String origin() {
        return originals.identity();
    }

    @Override
    public String identity() {
        if (identity == null) {
            identity = Hashes.sha256(model().toBytes(WeightFile::identity));
        }
        return identity;
    }

    @Override
    public Network load(WeightCache cache, Device device, Cancellation cancellation) {
        return load(cache, device, Long.MAX_VALUE, cancellation);
    }

    @Override
    public Network load(WeightCache cache, Device device, long stageBytes, Cancellation cancellation) {
        return on(device).model().load(runsOn(device) ? device : Device.CPU, cache, stageBytes, cancellation);
    }

    @Override
    public boolean runsOn(Device device) {
        return forGpu.filter(other -> device.provider().choose(form, other.form) != form)
                .isPresent();
    }

    @Override
    public long weightBytesOn(Device device) {
        return runsOn(device) ? on(device).weightBytes() : 0;
    }

    private Graph on(Device device) {
        if (!runsOn(device)) {
            return this;
        }
        GpuVariant variant = forGpu.orElseThrow();
        DeviceTraits found = device.traits();
        return variants.computeIfAbsent(
                List.of(device, found),
                any -> variant.builder.apply(new Graph(
                                found.allowed(device.provider().choose(form, variant.form)),
                                compact,
                                found,
                                device.provider())
                        .varied(variations)));
    }

    @Override
    public Optional<Blueprint> inFullPrecision(Device device) {
        return forGpu.filter(other ->
                        device.traits().allowed(device.provider().choose(form, other.form)).productType == Onnx.FLOAT16)
                .map(other -> new Graph(form, compact).varied(variations).builtBy(other.builder, Form.GPU));
    }

    public Network openTrial(Device device) {
        return model().openTrial(device);
    }

    GraphModel model() {
        return new GraphModel(
                nodes,
                inputs,
                inputTypes,
                Stream.concat(outputs.stream(), lastOutputs.stream()).toList(),
                constants,
                weights,
                originals,
                patches,
                traits,
                compact);
    }
}
