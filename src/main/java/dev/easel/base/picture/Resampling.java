package dev.easel.base.picture;

import java.awt.Graphics2D;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Scaling of opaque pictures and of planes of numbers, with the filters that people know from Pillow. Java 2D has no Lanczos. */
public final class Resampling {
    public enum Filter {
        NEAREST(1),
        LINEAR(1),
        CUBIC(2),
        LANCZOS(3);

        private final int reach;

        Filter(int reach) {
            this.reach = reach;
        }

        private double weight(double offset) {
            double d = Math.abs(offset);
            return switch (this) {
                case NEAREST -> offset > -0.5 && offset <= 0.5 ? 1 : 0;
                case LINEAR -> 1 - d;
                case CUBIC -> d < 1 ? (1.5 * d - 2.5) * d * d + 1 : ((-0.5 * d + 2.5) * d - 4) * d + 2;
                case LANCZOS -> sinc(d) * sinc(d / 3);
            };
        }

        /** What makes place {@code x} of a new row, whose places are {@code step} apart from {@code start} of the old one. */
        private Taps taps(int x, double start, double step, int oldLength) {
            double centre = start + (x + 0.5) * step - 0.5;
            double spread = Math.max(1, step);
            int first = Math.max(0, (int) Math.ceil(centre - reach * spread));
            double[] weights = IntStream.rangeClosed(first, Math.min(oldLength - 1, (int) (centre + reach * spread)))
                    .mapToDouble(at -> weight((at - centre) / spread))
                    .toArray();
            double total = Arrays.stream(weights).sum();
            return new Taps(
                    first, Arrays.stream(weights).map(each -> each / total).toArray());
        }
    }

    @SuppressWarnings("ArrayRecordComponent")
    private record Taps(int first, double[] weights) {}

    private Resampling() {}

    /** The picture itself if it has that size. */
    public static BufferedImage lanczos(BufferedImage picture, int width, int height) {
        return picture.getWidth() == width && picture.getHeight() == height
                ? picture
                : lanczos(
                        picture, new Rectangle2D.Double(0, 0, picture.getWidth(), picture.getHeight()), width, height);
    }

    public static BufferedImage lanczos(BufferedImage picture, double scale) {
        return lanczos(picture, (int) Math.max(1, Math.round(picture.getWidth() * scale)), (int)
                Math.max(1, Math.round(picture.getHeight() * scale)));
    }

    /** A part of the picture. The filter reaches past the part's edge, so that neighbouring parts join without a seam. */
    public static BufferedImage lanczos(BufferedImage picture, Rectangle2D part, int width, int height) {
        return scaled(picture, part, width, height, Filter.LANCZOS);
    }

    /** What most networks were trained on. Unlike Java's own, it averages all the pixels that it leaves out. */
    public static BufferedImage bilinear(BufferedImage picture, int width, int height) {
        return scaled(picture, picture.getRaster().getBounds(), width, height, Filter.LINEAR);
    }

    private static BufferedImage scaled(BufferedImage picture, Rectangle2D part, int width, int height, Filter filter) {
        int[] turned =
                scaledAndTurned(Pixels.of(picture), picture.getWidth(), part.getX(), part.getWidth(), width, filter);
        BufferedImage result = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        result.getRaster()
                .setDataElements(
                        0,
                        0,
                        width,
                        height,
                        scaledAndTurned(turned, picture.getHeight(), part.getY(), part.getHeight(), height, filter));
        return result;
    }

    public static BufferedImage nearest(BufferedImage picture, int width, int height) {
        BufferedImage result = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        Graphics2D canvas = result.createGraphics();
        canvas.drawImage(picture, 0, 0, width, height, null);
        canvas.dispose();
        return result;
    }

    /** Scales a stretch of each row to {@code count} pixels, and makes columns of the rows. */
    private static int[] scaledAndTurned(
            int[] pixels, int rowLength, double start, double length, int count, Filter filter) {
        int rows = pixels.length / rowLength;

        int[] result = new int[count * rows];
        for (int x = 0; x < count; x++) {
            Taps taps = filter.taps(x, start, length / count, rowLength);
            double[] weights = taps.weights;
            for (int row = 0; row < rows; row++) {
                double red = 0;
                double green = 0;
                double blue = 0;
                for (int tap = 0; tap < weights.length; tap++) {
                    int pixel = pixels[row * rowLength + taps.first + tap];
                    red += weights[tap] * (pixel >> 16 & 0xFF);
                    green += weights[tap] * (pixel >> 8 & 0xFF);
                    blue += weights[tap] * (pixel & 0xFF);
                }
                result[x * rows + row] = level(red) << 16 | level(green) << 8 | level(blue);
            }
        }
        return result;
    }

    /** Planes that lie one after the other, such as a latent's channels. */
    public static float[] planes(float[] values, int oldWidth, int oldHeight, int width, int height, Filter filter) {
        return scaledAndTurned(
                scaledAndTurned(values, oldWidth, oldHeight, width, filter), oldHeight, width, height, filter);
    }

    private static float[] scaledAndTurned(float[] values, int rowLength, int rows, int count, Filter filter) {
        float[] result = new float[values.length / rowLength * count];
        for (int x = 0; x < count; x++) {
            Taps taps = filter.taps(x, 0, (double) rowLength / count, rowLength);
            for (int row = 0; row < values.length / rowLength; row++) {
                double sum = 0;
                for (int tap = 0; tap < taps.weights.length; tap++) {
                    sum += taps.weights[tap] * values[row * rowLength + taps.first + tap];
                }
                result[(row / rows * count + x) * rows + row % rows] = (float) sum;
            }
        }
        return result;
    }

    private static double sinc(double x) {
        return x == 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
    }

    private static int level(double value) {
        return Math.max(0, Math.min(255, (int) (value + 0.5)));
    }
}
