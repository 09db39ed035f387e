package dev.easel.inference.vision.judge;

import dev.easel.inference.onnx.Rounding;
import java.util.Comparator;
import java.util.Set;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.easel.base.Cancellation;
import dev.easel.base.picture.Decoder;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.testing.Peer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Fast mode's products on a trained transformer, whose activations have the outliers that random weights lack.
 * {@code -Dsiglip=FOLDER} has the published SigLIP 2. The photos are scikit-image's.
 */
@Tag("peers")
class EightBitsPeerIT {
    @Test
    void sigLipInEightBitsGivesNearlyItsExactEmbedding(@TempDir Path work) throws Exception {
        TransformersFolder model = published();

        try (Network exact = load(model, Graph.Form.CPU, Rounding.ALL, work);
                Network rounded = load(model, Graph.Form.CPU_INT8, Rounding.ALL, work)) {
            for (String photo : List.of("astronaut.png", "rocket.jpg", "coffee.png", "chelsea.png")) {
                Map<String, Tensor> input = photo(photo);
                double error =
                        relativeError(rounded.run(input, new Cancellation()), exact.run(input, new Cancellation()));
                System.out.printf("parity: SigLIP 2 in 8 bits on %s, error %.3f%n", photo, error);
                assertThat(error).isBetween(0.001, 0.06);
            }
        }
    }

    @Test
    void theLayersThatAreMeasuredWorstMakeMostOfTheError(@TempDir Path work) throws Exception {
        TransformersFolder model = published();
        Map<String, Double> errors;
        try (Network measured = load(model, Graph.Form.CPU_INT8, Rounding.MEASURED, work)) {
            errors = Rounding.errorsIn(measured.runAll(photo("astronaut.png"), new Cancellation()));
        }
        List<String> bestFirst = errors.keySet().stream().sorted(Comparator.comparing(errors::get)).toList();
        int share = bestFirst.size() * 3 / 10;

        double withoutBest = errorKeeping(bestFirst.subList(0, share), model, work);
        double withoutWorst = errorKeeping(bestFirst.subList(bestFirst.size() - share, bestFirst.size()), model, work);

        System.out.printf("parity: SigLIP 2, error %.3f with its worst layers exact, %.3f with its best%n", withoutWorst, withoutBest);
        assertThat(withoutWorst).isLessThan(0.8 * withoutBest);
    }

    /** On another photo than the one that was measured. */
    private static double errorKeeping(List<String> layers, TransformersFolder model, Path cache) throws Exception {
        Map<String, Tensor> input = photo("coffee.png");
        try (Network exact = load(model, Graph.Form.CPU, Rounding.ALL, cache);
                Network rounded = load(model, Graph.Form.CPU_INT8, new Rounding(Set.copyOf(layers), false), cache)) {
            return relativeError(rounded.run(input, new Cancellation()), exact.run(input, new Cancellation()));
        }
    }

    private static TransformersFolder published() {
        String folder = System.getProperty("siglip", "");
        assumeFalse(folder.isEmpty(), "No -Dsiglip");
        return TransformersFolder.around(Path.of(folder, "model.safetensors"));
    }

    private static Map<String, Tensor> photo(String name) throws Exception {
        Path file = Peer.install("diffusers").packages().resolve("skimage/data/" + name);
        return Map.of(EncoderGraph.INPUT, SigLipPicture.input(Decoder.decode(Files.readAllBytes(file))));
    }

    private static Network load(TransformersFolder model, Graph.Form form, Rounding rounding, Path cache) {
        return Network.load(
                Graph.of(form, form, graph -> EncoderGraph.sigLipPicture(graph.rounding(rounding), model, 224)),
                new WeightCache(cache),
                new Cancellation());
    }

    private static double relativeError(Tensor actual, Tensor expected) {
        double difference = 0;
        double whole = 0;
        for (int index = 0; index < expected.values().length; index++) {
            difference += Math.pow(actual.values()[index] - expected.values()[index], 2);
            whole += Math.pow(expected.values()[index], 2);
        }
        return Math.sqrt(difference / whole);
    }
}
