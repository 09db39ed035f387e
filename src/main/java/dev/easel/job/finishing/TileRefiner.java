package dev.easel.job.finishing;

import dev.easel.base.Progress;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.Resampling;
import dev.easel.base.picture.Tiling;
import dev.easel.settings.option.Size;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Repaints a large picture a tile at a time. Each tile starts from what its neighbours have drawn where they overlap, and fades
 * in over that strip. A model lights every tile as a picture of its own, so only its fine detail is kept (Wang et al., "StableSR", 2023).
 *
 * @param shapes gives the nearest size that the model takes
 */
record TileRefiner(Repainter repainter, UnaryOperator<Size> shapes, Progress progress) {
    private static final int LEAST_OVERLAP = 32;

    /** What is broader than this many pixels comes from the picture, not from the model. */
    private static final int BLUR = 16;

    /** None is larger than the side, or than it need be. */
    List<Rectangle> tiles(Size picture, int side) {
        int overlap = overlap(side);
        Size tile = shapes.apply(new Size(
                Tiling.along(picture.width(), side, overlap).side(),
                Tiling.along(picture.height(), side, overlap).side()));
        // Rounding may have taken a little, which must not cost another row.
        return Tiling.of(picture.width(), picture.height(), tile.width(), tile.height(), overlap / 2);
    }

    private static int overlap(int side) {
        return Math.max(LEAST_OVERLAP, side / 8);
    }

    BufferedImage refine(BufferedImage source, List<Rectangle> tiles, double strength) {
        BufferedImage picture = Pixels.map(source, BufferedImage.TYPE_INT_RGB, pixel -> pixel);
        for (int index = 0; index < tiles.size(); index++) {
            Rectangle tile = tiles.get(index);
            BufferedImage before = picture.getSubimage(tile.x, tile.y, tile.width, tile.height);
            BufferedImage after = repainter.repaint(
                    picture,
                    tile,
                    Optional.empty(),
                    shapes.apply(new Size(tile.width, tile.height)),
                    strength,
                    new PartProgress(progress, "Refining tile", index, tiles.size()));
            BufferedImage blended = Pixels.blend(
                    before,
                    withColoursOf(source.getSubimage(tile.x, tile.y, tile.width, tile.height), after),
                    fade(tile, tiles.subList(0, index)));
            picture.getRaster().setRect(tile.x, tile.y, blended.getRaster());
        }
        return picture;
    }

    /** Black at the tile's left and top edges, and white from where the earlier tiles end. */
    private static BufferedImage fade(Rectangle tile, List<Rectangle> earlier) {
        int left = earlier.stream()
                .filter(other -> other.y == tile.y)
                .mapToInt(other -> other.x + other.width - tile.x)
                .max()
                .orElse(0);
        int top = earlier.stream()
                .filter(other -> other.x == tile.x)
                .mapToInt(other -> other.y + other.height - tile.y)
                .max()
                .orElse(0);
        BufferedImage mask = new BufferedImage(tile.width, tile.height, BufferedImage.TYPE_INT_RGB);
        for (int y = 0; y < tile.height; y++) {
            for (int x = 0; x < tile.width; x++) {
                mask.setRGB(x, y, (int) Math.round(255 * ramp(x, left) * ramp(y, top)) * 0x010101);
            }
        }
        return mask;
    }

    /** Flat at both ends, since a network is at its worst along the border of what it sees. */
    private static double ramp(int place, int length) {
        double way = place >= length ? 1 : (place + 0.5) / length;
        return way * way * (3 - 2 * way);
    }

    /** The fine detail of the picture, on the broad shapes and colours of the model. */
    private static BufferedImage withColoursOf(BufferedImage model, BufferedImage picture) {
        int[] wanted = Pixels.of(blurred(model));
        int[] drawn = Pixels.of(blurred(picture));
        int[] pixels = Pixels.of(picture);
        for (int at = 0; at < pixels.length; at++) {
            int corrected = 0;
            for (int bits = 0; bits < 24; bits += 8) {
                int level = (pixels[at] >> bits & 0xFF) + (wanted[at] >> bits & 0xFF) - (drawn[at] >> bits & 0xFF);
                corrected |= Math.max(0, Math.min(255, level)) << bits;
            }
            pixels[at] = corrected;
        }
        BufferedImage result = new BufferedImage(picture.getWidth(), picture.getHeight(), BufferedImage.TYPE_INT_RGB);
        result.setRGB(0, 0, result.getWidth(), result.getHeight(), pixels, 0, result.getWidth());
        return result;
    }

    private static BufferedImage blurred(BufferedImage picture) {
        return Resampling.lanczos(
                Resampling.lanczos(
                        picture, Math.max(1, picture.getWidth() / BLUR), Math.max(1, picture.getHeight() / BLUR)),
                picture.getWidth(),
                picture.getHeight());
    }
}
