package dev.easel.inference.onnx;

import dev.easel.inference.weights.AdaptedWeight;
import dev.easel.inference.weights.BlockEncoding;
import dev.easel.inference.weights.Composite;
import dev.easel.inference.weights.ElementType;
import dev.easel.inference.weights.Encoding;
import dev.easel.inference.weights.MappedBytes;
import dev.easel.inference.weights.RotatedWeight;
import dev.easel.inference.weights.ScaledWeight;
import dev.easel.inference.weights.StoredWeight;
import dev.easel.inference.weights.Weight;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A linear layer's product. In a compact graph the weights stay as the file has them, and ONNX Runtime widens one
 * matrix at a time, while it multiplies by it.
 */
final class Linear {
    private static final Map<Encoding, Integer> CASTABLE =
            Map.of(ElementType.F16, Onnx.FLOAT16, ElementType.BF16, Onnx.BFLOAT16, ElementType.I8, Onnx.INT8);
    private static final int PAIRS = 1 << 16;

    private final Graph graph;
    private final int type;
    private final boolean keepsHalves;
    private final SideProducts sideProducts;
    private final Map<String, String> tables = new HashMap<>();
    private final Map<String, String> narrowed = new HashMap<>();

    Linear(Graph graph, boolean keepsHalves) {
        this.keepsHalves = keepsHalves;
        this.graph = graph;
        type = graph.form().productType;
        sideProducts = new SideProducts(graph, type);
    }

    /** @param weight [to, from] */
    String product(String x, Weight weight) {
        return graph.form().valueType == type ? multiply(x, weight) : restored(multiply(narrowed(x), weight));
    }

    /** In the precision of the products. Several layers often read one value. */
    String narrowed(String x) {
        return graph.form().valueType == type ? x : narrowed.computeIfAbsent(x, any -> held(graph.cast(x, type)));
    }

    String restored(String product) {
        return graph.form().valueType == type ? product : graph.cast(held(product), graph.form().valueType);
    }

    /** ONNX Runtime drops a cast that the next undoes, also across one node that could run in fp32, but not across two. */
    private String held(String half) {
        return graph.form() == Graph.Form.REHEARSED_MIXED ? graph.op("Identity", graph.op("Identity", half)) : half;
    }

    private String multiply(String x, Weight weight) {
        if (weight instanceof AdaptedWeight adapted) {
            return graph.op("Add", multiply(x, adapted.base()), sideProducts.of(x, adapted));
        }
        if (weight instanceof Composite.Sum sum) {
            return graph.op("Add", multiply(x, sum.base()), sideProducts.of(x, sum.change(), sum.factor()));
        }
        if (weight instanceof Composite.Rescaled rescaled) {
            return sideProducts.rescaled(x, rescaled, this::multiply);
        }
        if (graph.isCompact() && weight instanceof RotatedWeight rotated) {
            return multiply(rotate(x, rotated), rotated.rotated());
        }
        if (graph.isCompact() && weight instanceof StoredWeight stored && PackedBlocks.suits(stored)) {
            return multiplyBlocks(x, stored, (BlockEncoding) stored.encoding());
        }
        if (RoundedBlocks.suits(graph, weight)) {
            return RoundedBlocks.product(graph, x, weight, 1);
        }
        if (keepsHalves) {
            HalfWeight stored = HalfWeight.of(graph, weight, Weight::transposed);
            return graph.op("MatMul", x, stored.widenedFor(x, weight.rowLength()));
        }
        Optional<String> matrix = graph.keepsNarrowWeights() ? widened(weight, x) : Optional.empty();
        return matrix.isPresent()
                ? timesTransposed(x, matrix.get(), weight)
                : graph.op("MatMul", x, graph.weight(weight.transposed(), type));
    }

    private String timesTransposed(String x, String matrix, Weight weight) {
        String rows = graph.op("Reshape", x, graph.integers(-1, weight.rowLength()));
        return graph.op(
                "Reshape",
                graph.op("Gemm", Map.of("transB", 1), rows, matrix),
                Shapes.withLastAxis(graph, x, weight.size(0)));
    }

    private String rotate(String x, RotatedWeight weight) {
        String groups = graph.op("Reshape", x, graph.integers(-1, weight.group()));
        return graph.op("Reshape", graph.op("MatMul", groups, table(weight.rotation())), graph.op("Shape", x));
    }

    /** Offsets are constant within a group, so they need only the sum of the group's inputs. */
    private String multiplyBlocks(String x, StoredWeight weight, BlockEncoding encoding) {
        // On a CPU, MatMulNBits widens bytes several times more slowly than Cast and Mul do.
        boolean plain = graph.isForCpu() && encoding.bits() > 4;
        PackedBlocks packed = new PackedBlocks(weight, encoding, plain, type);
        List<String> parts = graph.converted(packed);
        String product = plain ? timesTransposed(x, widened(packed, parts, x), weight) : nBits(x, packed, parts);
        if (!encoding.hasOffsets()) {
            return product;
        }
        String groups = graph.op("Reshape", x, graph.integers(-1, packed.groupsInRow(), encoding.groupSize()));
        String sums = graph.op("ReduceSum", Map.of("keepdims", 0), groups, graph.integers(2));
        String shifts = graph.op("Gemm", Map.of("transB", 1), sums, parts.get(2));
        return graph.op("Add", product, graph.op("Reshape", shifts, graph.op("Shape", product)));
    }

    private String nBits(String x, PackedBlocks packed, List<String> parts) {
        Map<String, Integer> sizes = Map.of(
                "N", packed.source().size(0),
                "K", packed.source().rowLength(),
                "bits", packed.bits(),
                "block_size", packed.encoding().groupSize());
        return graph.fused("MatMulNBits", sizes, x, parts.get(0), parts.get(1));
    }

    private String widened(PackedBlocks packed, List<String> parts, String x) {
        int rows = packed.source().size(0);
        String codes = graph.cast(Shapes.whenNeeded(graph, parts.get(0), rows * packed.groupsInRow(), x), type);
        String scales = graph.op("Reshape", parts.get(1), graph.integers(-1, 1));
        return graph.op("Reshape", graph.op("Mul", codes, scales), graph.integers(rows, -1));
    }

    /** The matrix [to, from], made at every run from narrower numbers. Empty where that would save no memory. */
    private Optional<String> widened(Weight weight, String x) {
        if (weight instanceof ScaledWeight scaled) {
            return widened(scaled.unscaled(), x).map(matrix -> {
                Weight column = scaled.scale().reshaped((int) scaled.scale().count(), 1);
                return graph.op("Mul", matrix, graph.weight(column, type));
            });
        }
        if (!(weight instanceof StoredWeight stored)
                || !(stored.encoding() instanceof ElementType element)
                || element.blockBytes() >= Onnx.width(type)) {
            return Optional.empty();
        }
        Integer narrow = CASTABLE.get(element);
        if (narrow != null) {
            return Optional.of(graph.cast(verbatim(stored, narrow, x), type));
        }
        return stored.rowLength() % 2 == 0 ? Optional.of(lookedUp(stored, element, x)) : Optional.empty();
    }

    /** This version of ONNX cannot cast from fp8. A table of every pair of bytes halves the look-ups. */
    private String lookedUp(StoredWeight weight, ElementType element, String x) {
        Weight pairs = new Weight.Derived(List.of(PAIRS, 2), "pairs of " + element, () -> {
            ByteBuffer bytes = ByteBuffer.allocate(2 * PAIRS).order(ByteOrder.LITTLE_ENDIAN);
            for (int pair = 0; pair < PAIRS; pair++) {
                bytes.putChar((char) pair);
            }
            float[] values = new float[2 * PAIRS];
            element.decode(bytes, 0, values, 0, values.length);
            return values;
        });
        String indices = graph.cast(verbatim(weight, Onnx.UINT16, x), Onnx.INT32);
        return graph.op("Reshape", graph.op("Gather", table(pairs), indices), graph.integers(weight.size(0), -1));
    }

    /** The stored bytes, as rows of that type. */
    private String verbatim(StoredWeight weight, int elementType, String x) {
        return Shapes.whenNeeded(
                graph, graph.converted(new Verbatim(weight, elementType)).get(0), weight.size(0), x);
    }

    private String table(Weight values) {
        return tables.computeIfAbsent(values.identity(), any -> graph.weight(values, type));
    }

    private record Verbatim(StoredWeight source, int type) implements Conversion {
        @Override
        public List<Part> parts() {
            return List.of(new Part(type, List.of((int) (source.encoding().bytes(source.count()) / Onnx.width(type)))));
        }

        @Override
        public void write(List<TensorOutput> outputs) {
            try (MappedBytes bytes = source.map()) {
                outputs.get(0).putBytes(0, bytes.buffer());
            }
        }
    }
}
