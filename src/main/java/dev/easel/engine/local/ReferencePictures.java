package dev.easel.engine.local;

import dev.easel.command.Size;
import dev.easel.engine.Source;
import dev.easel.support.Pictures;
import java.awt.image.BufferedImage;

/** Brings the pictures that a model sees beside the prompt to sizes that it was trained with. */
final class ReferencePictures {
    private static final long MOST_PIXELS = 1024 * 1024;
    /** Rounding the sides to the model's unit changes a shape, or an area, by less than this. */
    private static final double ROUNDING = 1.1;

    private ReferencePictures() {}

    /** The picture that is edited. Cell for cell with the result, where it can be, so that nothing shifts or zooms. */
    static BufferedImage edited(Source source, Size drawn, int unit) {
        double stretch = source.size().ratio() / drawn.ratio();
        return Math.max(stretch, 1 / stretch) < ROUNDING && drawn.pixels() < ROUNDING * MOST_PIXELS
                ? source.fittedTo(drawn).picture()
                : further(source.picture(), unit);
    }

    /** At most a megapixel, and cut on both sides to multiples of the unit. */
    static BufferedImage further(BufferedImage picture, int unit) {
        double scale = Math.min(1, Math.sqrt(MOST_PIXELS / ((double) picture.getWidth() * picture.getHeight())));
        int width = Math.max(unit, (int) (picture.getWidth() * scale));
        int height = Math.max(unit, (int) (picture.getHeight() * scale));
        BufferedImage small = width == picture.getWidth() && height == picture.getHeight()
                ? picture
                : Pictures.resize(picture, width, height);
        return small.getSubimage(width % unit / 2, height % unit / 2, width - width % unit, height - height % unit);
    }
}
