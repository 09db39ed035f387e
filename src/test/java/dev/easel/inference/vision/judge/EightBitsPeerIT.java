package dev.easel.inference.vision.judge;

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
        String published = System.getProperty("siglip", "");
        assumeFalse(published.isEmpty(), "No -Dsiglip");
        TransformersFolder model = TransformersFolder.around(Path.of(published, "model.safetensors"));
        Path photos = Peer.install("diffusers").packages().resolve("skimage/data");

        try (Network exact = load(model, Graph.Form.CPU, work);
                Network rounded = load(model, Graph.Form.CPU_INT8, work)) {
            for (String photo : List.of("astronaut.png", "rocket.jpg", "coffee.png", "chelsea.png")) {
                Map<String, Tensor> input = Map.of(
                        EncoderGraph.INPUT,
                        SigLipPicture.input(Decoder.decode(Files.readAllBytes(photos.resolve(photo)))));
                double error =
                        relativeError(rounded.run(input, new Cancellation()), exact.run(input, new Cancellation()));
                System.out.printf("parity: SigLIP 2 in 8 bits on %s, error %.3f%n", photo, error);
                assertThat(error).isBetween(0.001, 0.06);
            }
        }
    }

    private static Network load(TransformersFolder model, Graph.Form form, Path cache) {

        return Network.load(
                Graph.of(form, form, graph -> EncoderGraph.sigLipPicture(graph, model, 224)),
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
