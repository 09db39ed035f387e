package dev.easel.inference.vision;

import dev.easel.base.picture.Pixels;
import dev.easel.inference.onnx.Tensor;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.List;

/** How a network wants a picture's levels, which go from 0 to 255: less a mean and over a spread, for red, green and blue. */
public record Levels(List<Double> means, List<Double> spreads, boolean blueFirst) {
    public static final Levels BYTES = even(0, 1);
    public static final Levels ZERO_TO_ONE = even(0, 255);
    public static final Levels AROUND_ZERO = even(127.5, 127.5);
    public static final Levels IMAGENET =
            new Levels(List.of(123.675, 116.28, 103.53), List.of(58.395, 57.12, 57.375), false);

    private static Levels even(double mean, double spread) {
        return new Levels(List.of(mean, mean, mean), List.of(spread, spread, spread), false);
    }

    /** As OpenCV has them. */
    public Levels withBlueFirst() {
        return new Levels(means, spreads, true);
    }

    /** [1, 3, height, width]. */
    public Tensor of(BufferedImage picture) {
        return of(picture, picture.getWidth(), picture.getHeight(), 0);
    }

    /** With the picture in the top left corner, and the level {@code filling} beside it. */
    public Tensor of(BufferedImage picture, int width, int height, int filling) {
        float[] values = new float[3 * width * height];
        int[] pixels = Pixels.of(picture);
        for (int colour = 0; colour < 3; colour++) {
            int start = (blueFirst ? 2 - colour : colour) * width * height;
            double mean = means.get(colour);
            double spread = spreads.get(colour);
            Arrays.fill(values, start, start + width * height, (float) ((filling - mean) / spread));
            for (int at = 0; at < pixels.length; at++) {
                values[start + at / picture.getWidth() * width + at % picture.getWidth()] =
                        (float) (((pixels[at] >> (16 - 8 * colour) & 0xFF) - mean) / spread);
            }
        }
        return new Tensor(values, 1, 3, height, width);
    }
}
