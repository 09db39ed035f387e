package dev.easel.inference.vision.detect;

import static java.util.Objects.requireNonNull;

import dev.easel.base.picture.Resampling;
import dev.easel.base.picture.Tiling;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.ExportedNetwork;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Faces, by Wu, Peng and Yu's "YuNet" (2023). It knows faces of 10 to 300 pixels, so a picture is shown at several sizes. */
public final class YuNet extends ExportedNetwork<BufferedImage, List<Box>> {
    private static final List<Integer> STRIDES = List.of(8, 16, 32);

    static final List<String> OUTPUTS = STRIDES.stream()
            .flatMap(stride -> Stream.of("cls_" + stride, "obj_" + stride, "bbox_" + stride))
            .toList();

    private static final double LEAST_SCORE = 0.75;
    private static final double MOST_OVERLAP = 0.3;
    private static final int USUAL_SIDE = 640;

    private final int width;
    private final int height;

    public YuNet(Path path) {
        super(path);
        width = side(3, USUAL_SIDE);
        height = side(2, USUAL_SIDE);
    }

    @Override
    public List<Box> answer(BufferedImage picture, Runner runner) {
        Rectangle whole = new Rectangle(picture.getWidth(), picture.getHeight());
        double fit = Math.min(1, Math.min((double) width / whole.width, (double) height / whole.height));
        List<Box> boxes = new ArrayList<>(look(picture, whole, fit, runner));
        boxes.addAll(look(picture, whole, fit / 2, runner));
        if (fit < 0.75) {
            double zoom = Math.min(1, 2.5 * fit);
            int tileWidth = (int) (width / zoom);
            int tileHeight = (int) (height / zoom);
            for (Rectangle tile :
                    Tiling.of(whole.width, whole.height, tileWidth, tileHeight, Math.min(tileWidth, tileHeight) / 5)) {
                look(picture, tile, zoom, runner).stream()
                        .filter(box -> !isCut(box, tile, whole))
                        .forEach(boxes::add);
            }
        }
        return Box.distinct(boxes, MOST_OVERLAP);
    }

    /** A face at a tile's inner edge is seen whole in another look. */
    private static boolean isCut(Box box, Rectangle tile, Rectangle whole) {
        double near = box.width() / 10;
        return (tile.x > 0 && box.left() < tile.x + near)
                || (tile.y > 0 && box.top() < tile.y + near)
                || (tile.getMaxX() < whole.width && box.right() > tile.getMaxX() - near)
                || (tile.getMaxY() < whole.height && box.bottom() > tile.getMaxY() - near);
    }

    private List<Box> look(BufferedImage picture, Rectangle part, double scale, Runner runner) {
        return boxesIn(Resampling.lanczos(picture.getSubimage(part.x, part.y, part.width, part.height), scale), runner)
                .stream()
                .map(box -> box.mapped(1 / scale, part.x, part.y))
                .toList();
    }

    /** One look at a picture that fits the network's input. */
    List<Box> boxesIn(BufferedImage picture, Runner runner) {
        Map<String, Tensor> outputs = runner.runAll(
                file, Map.of(file.inputs().get(0), Levels.BYTES.withBlueFirst().of(picture, width, height, 0)));
        List<Box> boxes = new ArrayList<>();
        for (int stride : STRIDES) {
            float[] classes = requireNonNull(outputs.get("cls_" + stride)).values();
            float[] objects = requireNonNull(outputs.get("obj_" + stride)).values();
            float[] offsets = requireNonNull(outputs.get("bbox_" + stride)).values();
            int columns = width / stride;
            for (int cell = 0; cell < classes.length; cell++) {
                double score = Math.sqrt(classes[cell] * objects[cell]);
                int row = cell / columns;
                if (score >= LEAST_SCORE) {
                    boxes.add(Box.around(
                            (cell % columns + offsets[4 * cell]) * stride,
                            (row + offsets[4 * cell + 1]) * stride,
                            Math.exp(offsets[4 * cell + 2]) * stride,
                            Math.exp(offsets[4 * cell + 3]) * stride,
                            score));
                }
            }
        }
        return Box.distinct(boxes, MOST_OVERLAP);
    }
}
