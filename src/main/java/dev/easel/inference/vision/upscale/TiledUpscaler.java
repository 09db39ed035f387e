package dev.easel.inference.vision.upscale;

import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.Resampling;
import dev.easel.base.picture.Tiling;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.SmallNetwork;
import java.awt.Rectangle;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Runs an upscaler over a picture in tiles, so that its memory does not grow with the picture. Each tile sees a margin of its
 * neighbours, which is then dropped, and goes straight to the size wanted, so the model's own larger picture never exists whole.
 */
public final class TiledUpscaler implements SmallNetwork<TiledUpscaler.Enlargement, BufferedImage> {
    /** With its margins. A 4x ESRGAN then works in under a gigabyte. */
    public static final int USUAL_SIDE = 256;

    private static final int MARGIN = 32;
    private static final int TRIAL_SIDE = 32;

    private final UpscaleModel model;

    /** @param side of a tile */
    public record Enlargement(BufferedImage picture, int width, int height, int side) {}

    /** The pixels that a tile sees, and those of them that it answers for. */
    private record Span(int start, int end, int keptStart, int keptEnd) {}

    public TiledUpscaler(Path file) {
        model = UpscaleModel.open(file);
    }

    public boolean runsOn(Device device) {
        return model.network().runsOn(device);
    }

    /** A model that enlarges too little runs again on its own result, as in Forge. */
    @Override
    public BufferedImage answer(Enlargement wanted, Runner runner) {
        int trial = model.fixedWidth() > 0 ? 1 : TRIAL_SIDE;
        int scale = enlarged(new BufferedImage(trial, trial, BufferedImage.TYPE_INT_RGB), runner)
                        .getWidth()
                / trial;
        BufferedImage source = wanted.picture;
        // The slack is for sizes that were rounded to suit a model.
        while (scale > 1 && source.getWidth() * scale * 1.1 < wanted.width) {
            source = pass(
                    new Enlargement(source, source.getWidth() * scale, source.getHeight() * scale, wanted.side),
                    scale,
                    runner);
        }
        return pass(new Enlargement(source, wanted.width, wanted.height, wanted.side), scale, runner);
    }

    private BufferedImage pass(Enlargement wanted, int scale, Runner runner) {
        BufferedImage source = wanted.picture;
        BufferedImage result = new BufferedImage(wanted.width, wanted.height, BufferedImage.TYPE_INT_RGB);
        double across = (double) wanted.width / source.getWidth();
        double down = (double) wanted.height / source.getHeight();
        List<Span> rows = spans(source.getHeight(), model.fixedHeight() > 0 ? model.fixedHeight() : wanted.side);
        List<Span> columns = spans(source.getWidth(), model.fixedWidth() > 0 ? model.fixedWidth() : wanted.side);
        int total = rows.size() * columns.size();
        for (int index = 0; index < total; index++) {
            runner.progress().step("Enlarging: tile %s/%s".formatted(index + 1, total), index, total);
            Span row = rows.get(index / columns.size());
            Span column = columns.get(index % columns.size());
            Rectangle target = new Rectangle(
                    (int) Math.round(column.keptStart * across), (int) Math.round(row.keptStart * down), 0, 0);
            target.add((int) Math.round(column.keptEnd * across), (int) Math.round(row.keptEnd * down));
            if (target.isEmpty()) {
                continue;
            }
            BufferedImage piece = Resampling.lanczos(
                    enlarged(
                            source.getSubimage(column.start, row.start, column.end - column.start, row.end - row.start),
                            runner),
                    new Rectangle2D.Double(
                            (target.x / across - column.start) * scale,
                            (target.y / down - row.start) * scale,
                            target.width / across * scale,
                            target.height / down * scale),
                    target.width,
                    target.height);
            result.getRaster().setRect(target.x, target.y, piece.getRaster());
        }
        return result;
    }

    /** They start on multiples of four, so that a model that unshuffles pixels groups the same ones in each tile. */
    private static List<Span> spans(int length, int longest) {
        if (length <= longest) {
            return List.of(new Span(0, length, 0, length));
        }
        Tiling cells =
                Tiling.along(roundedUp(length, 4) / 4, Math.max(1, longest / 4), Math.min(MARGIN, longest / 4) / 4 * 2);
        List<Span> spans = new ArrayList<>();
        for (int index = 0; index < cells.starts().size(); index++) {
            int start = 4 * cells.starts().get(index);
            int end = Math.min(length, start + 4 * cells.side());
            int keptEnd = end == length ? end : (end + 4 * cells.starts().get(index + 1)) / 2;
            spans.add(new Span(start, end, index == 0 ? 0 : spans.get(index - 1).keptEnd, keptEnd));
        }
        return spans;
    }

    private BufferedImage enlarged(BufferedImage tile, Runner runner) {
        int width = model.fixedWidth() > 0 ? model.fixedWidth() : roundedUp(tile.getWidth(), model.multiple());
        int height = model.fixedHeight() > 0 ? model.fixedHeight() : roundedUp(tile.getHeight(), model.multiple());
        Tensor output = runner.run(model.network(), model.input(), tensorOf(tile, width, height));
        int shuffle = (int) Math.round(Math.sqrt(output.size(1) / 3.0));
        int scale = output.size(3) * shuffle / width;
        if (scale < 1 || output.values().length != 3L * width * height * scale * scale) {
            throw UpscaleModel.refusal(
                    model.name(), "does not enlarge a picture a whole number of times. Choose another upscaler.");
        }
        return pictureOf(output, shuffle, tile.getWidth() * scale, tile.getHeight() * scale);
    }

    /** Filled up to the size with the tile's mirror image. */
    private Tensor tensorOf(BufferedImage tile, int width, int height) {
        int[] pixels = Pixels.of(tile);
        int cell = model.unshuffle();
        float[] values = new float[3 * width * height];
        for (int y = 0; y < height; y++) {
            for (int x = 0; x < width; x++) {
                int pixel = pixels[mirrored(y, tile.getHeight()) * tile.getWidth() + mirrored(x, tile.getWidth())];
                for (int colour = 0; colour < 3; colour++) {
                    values[place(colour, x, y, cell, width / cell, height / cell)] =
                            (pixel >> (16 - 8 * colour) & 0xFF) / 255f;
                }
            }
        }
        return new Tensor(values, 1, 3L * cell * cell, height / cell, width / cell);
    }

    private BufferedImage pictureOf(Tensor output, int cell, int width, int height) {
        int[] pixels = new int[width * height];
        for (int at = 0; at < pixels.length; at++) {
            for (int colour = 0; colour < 3; colour++) {
                float value =
                        output.values()[place(colour, at % width, at / width, cell, output.size(3), output.size(2))];
                if (Float.isNaN(value)) {
                    throw UpscaleModel.refusal(
                            model.name(),
                            "gives values that are not numbers. Get its fp32 version, or choose another.");
                }
                pixels[at] = pixels[at] << 8 | Math.round(255 * Math.max(0, Math.min(1, value)));
            }
        }
        BufferedImage picture = new BufferedImage(width, height, BufferedImage.TYPE_INT_RGB);
        picture.getRaster().setDataElements(0, 0, width, height, pixels);
        return picture;
    }

    /** In a tensor that has each square of {@code cell} pixels as channels. */
    private static int place(int colour, int x, int y, int cell, int columns, int rows) {
        return (((colour * cell + y % cell) * cell + x % cell) * rows + y / cell) * columns + x / cell;
    }

    private static int mirrored(int place, int length) {
        int period = Math.max(1, 2 * length - 2);
        return Math.min(place % period, period - place % period) % length;
    }

    private static int roundedUp(int value, int multiple) {
        return (value + multiple - 1) / multiple * multiple;
    }
}
