package dev.easel.inference.vision.judge;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What SigLIP 2 (Tschannen et al., 2025) sees in an opaque picture, in one pass. */
public final class SigLipPicture implements SmallNetwork<BufferedImage, SigLipPicture.Seen> {
    private static final int SIDE = 224;

    private final Graph graph;

    /** @param patches each channel's mean over the patches, and then each one's spread */
    @SuppressWarnings("ArrayRecordComponent")
    public record Seen(Direction embedding, float[] patches) {}

    public SigLipPicture(Path file) {
        graph = EncoderGraph.sigLipPicture(new Graph(), TransformersFolder.around(file), SIDE);
    }

    static Tensor input(BufferedImage picture) {
        return Levels.AROUND_ZERO.of(Resampling.bilinear(picture, SIDE, SIDE));
    }

    @Override
    public Seen answer(BufferedImage picture, Runner runner) {
        List<Tensor> outputs = List.copyOf(
                runner.runAll(graph, Map.of(EncoderGraph.INPUT, input(picture))).values());
        return new Seen(Direction.of(outputs.get(0).values()), meansAndSpreads(outputs.get(1)));
    }

    private static float[] meansAndSpreads(Tensor patches) {
        int count = patches.size(1);
        int width = patches.size(2);
        float[] result = new float[2 * width];
        for (int channel = 0; channel < width; channel++) {
            double mean = 0;
            double square = 0;
            for (int patch = 0; patch < count; patch++) {
                double value = patches.values()[patch * width + channel];
                mean += value / count;
                square += value * value / count;
            }
            result[channel] = (float) mean;
            result[width + channel] = (float) Math.sqrt(Math.max(0, square - mean * mean));
        }
        return result;
    }
}
