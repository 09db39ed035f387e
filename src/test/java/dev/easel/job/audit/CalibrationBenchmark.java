package dev.easel.job.audit;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.easel.base.Json;
import dev.easel.base.picture.Decoder;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.inference.vision.judge.SigLipPicture;
import dev.easel.inference.vision.judge.SigLipPicture.Seen;
import dev.easel.inference.vision.judge.SigLipText;
import dev.easel.testing.InProcess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.BlockRealMatrix;
import org.apache.commons.math3.linear.CholeskyDecomposition;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Fits the {@link Calibration} to AGIQA-3K ({@code -Dagiqa}) without its held-out prompts, and with {@code -Drewrite} saves it.
 * What the model at {@code -Dsiglip} sees is kept in {@code -Dfeatures}, since that takes a quarter of an hour.
 */
class CalibrationBenchmark {
    private static final int WIDTH = 768;
    private static final int BANKED_OF_A_PROMPT = 2;

    // Chosen by cross-validation over prompts.
    private static final double QUALITY_PENALTY = 6000;
    private static final double LANGUAGE_PENALTY = 8;
    private static final double STRESS_ON_RIVALS = 1.5;

    @TempDir
    static Path home;

    private final Path model = Path.of(System.getProperty("siglip", ""), "model.safetensors");
    private final InProcess network = new InProcess(home);

    @Test
    void theShippedOneIsWhatTheRatingsGive() throws IOException {
        assumeTrue(
                System.getProperty("agiqa") != null && Files.exists(model), "-Dagiqa and -Dsiglip name their folders");
        Map<AgiqaPicture, Seen> seen = new LinkedHashMap<>();
        for (AgiqaPicture picture : AgiqaPicture.all()) {
            if (!Agreement.isHeldOut(picture.prompt())) {
                seen.put(picture, see(picture.file()));
            }
        }
        Map<Integer, List<AgiqaPicture>> prompts =
                seen.keySet().stream().collect(groupingBy(AgiqaPicture::prompt, TreeMap::new, Collectors.toList()));
        float[] quality = quality(seen);
        Function<Integer, List<byte[]>> bankWithout = left -> prompts.values().stream()
                .filter(pictures -> pictures.get(0).prompt() != left)
                .flatMap(pictures -> pictures.stream()
                        .sorted(Comparator.comparingDouble(each -> -each.quality() - each.alignment()))
                        .limit(BANKED_OF_A_PROMPT))
                .map(picture -> rounded(seen.get(picture).embedding().values()))
                .toList();
        float[] neutral = new float[WIDTH + 1];
        neutral[WIDTH] = 1;

        Calibration fitted = new Calibration(
                "Fitted to AGIQA-3K (Li et al., 2023; MIT licence), on google/siglip2-base-patch16-224",
                quality,
                language(prompts, seen, prompt -> new Calibration("", quality, neutral, bankWithout.apply(prompt))),
                bankWithout.apply(-1));

        if (System.getProperty("rewrite") != null) {
            Files.writeString(Path.of("src/main/resources", Calibration.RESOURCE), Json.write(fitted) + "\n");
        } else {
            assertThat(fitted.quality()).containsExactly(Calibration.shipped().quality(), within(1e-2f));
            assertThat(fitted.language()).containsExactly(Calibration.shipped().language(), within(1e-2f));
        }
    }

    private Seen see(Path picture) throws IOException {
        Path file = Files.createDirectories(Path.of(System.getProperty("features", "target/features")))
                .resolve(picture.getFileName() + ".f32");
        if (!Files.exists(file)) {
            Seen seen = network.ask(SigLipPicture.class, model, Decoder.decode(Files.readAllBytes(picture)));
            ByteBuffer bytes = ByteBuffer.allocate(3 * WIDTH * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            bytes.asFloatBuffer().put(seen.embedding().values()).put(seen.patches());
            Files.write(file, bytes.array());
        }
        float[] embedding = new float[WIDTH];
        float[] patches = new float[2 * WIDTH];
        ByteBuffer.wrap(Files.readAllBytes(file))
                .order(ByteOrder.LITTLE_ENDIAN)
                .asFloatBuffer()
                .get(embedding)
                .get(patches);
        return new Seen(Direction.of(embedding), patches);
    }

    private static byte[] rounded(float[] values) {
        double step = vector(values).getLInfNorm() / 127;
        byte[] bytes = new byte[values.length];
        IntStream.range(0, values.length).forEach(at -> bytes[at] = (byte) Math.round(values[at] / step));
        return bytes;
    }

    /** How a picture differs from its rivals, those of one prompt and one generator, counts more: they are what the judge must tell apart. */
    private static float[] quality(Map<AgiqaPicture, Seen> seen) {
        Map<String, List<RealVector>> rivals = new TreeMap<>();
        seen.forEach((picture, each) -> rivals.computeIfAbsent(
                        picture.prompt() + picture.generator(), any -> new ArrayList<>())
                .add(vector(each.embedding().values())
                        .append(vector(each.patches()))
                        .append(picture.quality())));
        List<RealVector> all = rivals.values().stream().flatMap(List::stream).toList();
        RealVector mean = mean(all);
        RealVector spread = mean(all.stream()
                        .map(row -> row.subtract(mean).map(x -> x * x))
                        .toList())
                .map(Math::sqrt);
        spread.setEntry(3 * WIDTH, 1);
        List<RealVector> rows = rivals.values().stream()
                .flatMap(group -> group.stream()
                        .map(row -> row.subtract(mean)
                                .combine(1, STRESS_ON_RIVALS, row.subtract(mean(group)))
                                .ebeDivide(spread)))
                .toList();
        RealVector weights = ridge(rows, QUALITY_PENALTY).ebeDivide(spread.getSubVector(0, 3 * WIDTH));
        return floats(weights.append(mean.getEntry(3 * WIDTH) - weights.dotProduct(mean.getSubVector(0, 3 * WIDTH))));
    }

    /** The factor that brings a translation's standing to the English one's, from how their embeddings differ. */
    private float[] language(
            Map<Integer, List<AgiqaPicture>> prompts,
            Map<AgiqaPicture, Seen> seen,
            Function<Integer, Calibration> without) {
        List<RealVector> rows = new ArrayList<>();
        List<RealVector> english = new ArrayList<>();
        AgiqaPicture.translations().forEach((prompt, translations) -> {
            if (prompts.containsKey(prompt)) {
                Calibration others = without.apply(prompt);
                ToDoubleFunction<Direction> standing = text -> prompts.get(prompt).stream()
                        .mapToDouble(
                                picture -> others.standing(seen.get(picture).embedding(), text))
                        .average()
                        .orElseThrow();
                Direction own = network.ask(
                        SigLipText.class, model, prompts.get(prompt).get(0).words());
                english.add(vector(own.values()));
                for (String translation : translations) {
                    Direction text = network.ask(SigLipText.class, model, translation);
                    double lower = standing.applyAsDouble(text);
                    rows.add(vector(text.values())
                            .subtract(vector(own.values()))
                            .mapMultiply(lower)
                            .append(standing.applyAsDouble(own) - lower));
                }
            }
        });
        RealVector weights = ridge(rows, LANGUAGE_PENALTY);
        return floats(weights.append(1 - weights.dotProduct(mean(english))));
    }

    /** Each row ends with what it should predict. */
    private static RealVector ridge(List<RealVector> rows, double penalty) {
        RealMatrix all =
                new BlockRealMatrix(rows.stream().map(RealVector::toArray).toArray(double[][]::new));
        int last = all.getColumnDimension() - 1;
        RealMatrix products = all.transpose().multiply(all);
        RealMatrix square = products.getSubMatrix(0, last - 1, 0, last - 1);
        IntStream.range(0, last).forEach(at -> square.addToEntry(at, at, penalty));
        return new CholeskyDecomposition(square, 1e-6, 1e-10)
                .getSolver()
                .solve(products.getColumnVector(last).getSubVector(0, last));
    }

    private static RealVector mean(List<RealVector> rows) {
        return rows.stream().reduce(RealVector::add).orElseThrow().mapDivide(rows.size());
    }

    private static RealVector vector(float[] values) {
        return new ArrayRealVector(
                IntStream.range(0, values.length).mapToDouble(at -> values[at]).toArray());
    }

    private static float[] floats(RealVector vector) {
        return Json.MAPPER.convertValue(vector.toArray(), float[].class);
    }
}
