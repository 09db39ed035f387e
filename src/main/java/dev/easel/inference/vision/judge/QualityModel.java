package dev.easel.inference.vision.judge;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;

/** Predicts the quality that AGIQA-3K's raters would give: a linear head on DINOv2, from {@code src/main/python/judge}. */
public final class QualityModel implements SmallNetwork<BufferedImage, Double> {
    private final Graph graph;
    private final double[] weights;
    private final double bias;

    public QualityModel(Path file) {
        TransformersFolder folder = TransformersFolder.around(file);
        JsonNode head = head();
        weights =
                Json.items(head.path("weights")).mapToDouble(JsonNode::asDouble).toArray();
        bias = head.path("bias").asDouble();
        if (3 * folder.weights().get("embeddings.cls_token").count() != weights.length) {
            throw EaselException.badInput(
                    "bad_model",
                    "%s is not `facebook/dinov2-small`. Delete it, and Easel downloads the right one."
                            .formatted(Text.quote(folder.path().toString())));
        }
        graph = VisionGraphs.dinov2(
                new Graph(),
                folder.weights(),
                folder.config().path("num_attention_heads").asInt());
    }

    /** On the raters' scale, from about 0 to 5. */
    @Override
    public Double answer(BufferedImage picture, Runner runner) {
        return VisionGraphs.squares(picture)
                .map(crop -> runner.run(graph, VisionGraphs.PIXELS, crop))
                .mapToDouble(this::rate)
                .average()
                .orElseThrow();
    }

    /** The head reads the class token, and the patches' mean and spread. */
    private double rate(Tensor tokens) {
        int patches = tokens.size(1) - 1;
        int width = tokens.size(2);
        float[] values = tokens.values();
        double rating = bias;
        for (int channel = 0; channel < width; channel++) {
            double sum = 0;
            double squares = 0;
            for (int patch = 1; patch <= patches; patch++) {
                double value = values[patch * width + channel];
                sum += value;
                squares += value * value;
            }
            double mean = sum / patches;
            rating += weights[channel] * values[channel]
                    + weights[width + channel] * mean
                    + weights[2 * width + channel] * Math.sqrt(Math.max(0, squares / patches - mean * mean));
        }
        return rating;
    }

    private static JsonNode head() {
        try (InputStream in = requireNonNull(QualityModel.class.getResourceAsStream("/judge/quality-head.json"))) {
            return Json.parse(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
