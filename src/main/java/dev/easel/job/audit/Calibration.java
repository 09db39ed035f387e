package dev.easel.job.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.Json;
import dev.easel.base.Resources;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.inference.vision.judge.SigLipPicture;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What turns SigLIP's numbers into people's. {@code CalibrationBenchmark} fits it to AGIQA-3K.
 *
 * @param quality the weights of an embedding and its patches, and then the bias
 * @param language the same for a text's embedding. It gives the factor by which the text stands out less than it would in English
 * @param bank pictures' embeddings, each scaled to fit into bytes
 */
@SuppressWarnings("ArrayRecordComponent")
record Calibration(String credit, float[] quality, float[] language, List<byte[]> bank) {
    static final String RESOURCE = "judge/calibration.json";

    static Calibration shipped() {
        return Json.read(new String(Resources.bytes(RESOURCE), UTF_8), Calibration.class);
    }

    /** The rating that AGIQA's raters would give, from about 0 to 5. */
    double quality(SigLipPicture.Seen seen) {
        float[] embedding = seen.embedding().values();
        return dot(embedding, quality, 0)
                + dot(seen.patches(), quality, embedding.length)
                + quality[quality.length - 1];
    }

    private static double dot(float[] values, float[] weights, int first) {
        return IntStream.range(0, values.length)
                .mapToDouble(at -> values[at] * weights[first + at])
                .sum();
    }

    /** How far a picture stands out from the bank for a text. It is about 0 for an unrelated text, and about 6 for its own. */
    double standing(Direction picture, Direction text) {
        return factor(text) * standing(picture.cosine(text), cosines(text));
    }

    /** As far as the other text does not explain it. Any street is somewhat like "cars". */
    double standingBeyond(Direction picture, Direction text, Direction other) {
        double[] own = cosines(text);
        double[] others = cosines(other);
        double mean = Arrays.stream(others).average().orElseThrow();
        double slope = IntStream.range(0, own.length)
                        .mapToDouble(at -> own[at] * (others[at] - mean))
                        .sum()
                / Arrays.stream(others)
                        .map(each -> (each - mean) * (each - mean))
                        .sum();
        Arrays.setAll(own, at -> own[at] - slope * others[at]);
        return factor(text) * standing(picture.cosine(text) - slope * picture.cosine(other), own);
    }

    private double factor(Direction text) {
        return dot(text.values(), language, 0) + language[language.length - 1];
    }

    /** In standard deviations of the lower half, since the upper has the pictures that do show a common thing. */
    private static double standing(double cosine, double[] cosines) {
        double[] lower =
                Arrays.stream(cosines).sorted().limit(cosines.length / 2).toArray();
        double median = lower[lower.length - 1];
        double variance = Arrays.stream(lower)
                .map(each -> (each - median) * (each - median))
                .average()
                .orElseThrow();
        return (cosine - median) / Math.sqrt(variance + 1e-9);
    }

    private double[] cosines(Direction text) {
        float[] values = text.values();
        return bank.stream()
                .mapToDouble(picture -> {
                    double sum = 0;
                    int squares = 0;
                    for (int at = 0; at < picture.length; at++) {
                        sum += picture[at] * values[at];
                        squares += picture[at] * picture[at];
                    }
                    return sum / Math.sqrt(squares);
                })
                .toArray();
    }
}
