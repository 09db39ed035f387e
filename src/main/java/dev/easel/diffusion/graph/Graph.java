package dev.easel.diffusion.graph;

import static java.util.Objects.requireNonNull;

import dev.easel.diffusion.weights.Weight;
import dev.easel.support.Cancellation;
import dev.easel.support.Hashes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An ONNX graph under construction. Values are known by their names. Weights stay outside, in an fp32 file. Those that
 * LoRAs change go into a second file, so that the model's own are converted once for all LoRAs.
 */
public final class Graph implements Blueprint {
    private final List<Message> nodes = new ArrayList<>();
    private final List<Message> constants = new ArrayList<>();
    private final List<Message> inputs = new ArrayList<>();
    private final List<Message> outputs = new ArrayList<>();
    private final Map<String, WeightFile.Place> weights = new LinkedHashMap<>();
    private final WeightFile originals = new WeightFile();
    private final WeightFile patches = new WeightFile();

    /** A graph is whole before anyone asks. */
    private @Nullable String identity;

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
        WeightFile.Place original = originals.add(weight.original());
        weights.put(name, weight instanceof Weight.Patched ? patches.add(weight) : original);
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
    public Network load(WeightCache cache, Cancellation cancellation) {
        return cache.load(
                originals,
                cancellation,
                base -> patches.bytes() == 0
                        ? open(base, base)
                        : cache.load(patches, cancellation, changed -> open(base, changed)));
    }

    private Network open(Path base, Path changed) {
        return Network.open(
                toModel(file -> String.valueOf((file.equals(originals) ? base : changed).getFileName())),
                requireNonNull(base.toAbsolutePath().getParent()));
    }

    byte[] toModel(Function<WeightFile, String> fileName) {
        Map<WeightFile, String> names = Map.of(originals, fileName.apply(originals), patches, fileName.apply(patches));
        List<Message> initializers = new ArrayList<>(constants);
        weights.forEach((name, place) -> initializers.add(Onnx.external(
                name,
                place.weight().shape(),
                requireNonNull(names.get(place.file())),
                place.offset(),
                place.weight().count() * Float.BYTES)));
        return Onnx.model(nodes, initializers, inputs, outputs);
    }
}
