package dev.easel.inference.vision.detect;

import dev.easel.base.Text;
import dev.easel.base.picture.Resampling;
import dev.easel.inference.onnx.OnnxFile;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.ExportedNetwork;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Detectors as Ultralytics exports them, ADetailer's among them. Of a model that also segments or poses, the boxes are used. */
public final class Yolo extends ExportedNetwork<Yolo.Search, List<Box>> {
    /** ADetailer's. */
    private static final double LEAST_SCORE = 0.3;

    private static final double MOST_OVERLAP = 0.5;
    private static final int USUAL_SIDE = 640;
    private static final int GREY = 114;
    private static final int MASK_VALUES = 32;

    /** Without its own suppression, a network has thousands of candidates. */
    private static final int MOST_FINISHED = 1000;

    private static final Pattern NAME = Pattern.compile("\\d+: *(?:'([^']*)'|\"([^\"]*)\")");

    /** @param wanted one of its classes; any other name stands for them all */
    public record Search(BufferedImage picture, String wanted) {}

    public Yolo(Path path) {
        super(path);
    }

    /** The metadata has them as Python prints a dictionary. */
    static List<String> classes(OnnxFile file) {
        return NAME.matcher(file.metadata().getOrDefault("names", ""))
                .results()
                .map(name -> Text.lower(name.group(name.group(1) == null ? 2 : 1)))
                .toList();
    }

    @Override
    public List<Box> answer(Search search, Runner runner) {
        BufferedImage picture = search.picture;
        int width = side(3, USUAL_SIDE);
        int height = side(2, USUAL_SIDE);
        double scale = Math.min((double) width / picture.getWidth(), (double) height / picture.getHeight());
        Tensor output = run(Levels.ZERO_TO_ONE.of(Resampling.lanczos(picture, scale), width, height, GREY), runner);
        return Box.distinct(decode(output, search.wanted), MOST_OVERLAP).stream()
                .map(box -> box.mapped(1 / scale, 0, 0))
                .toList();
    }

    /** YOLOv8 and 11 give a column for each candidate. YOLOv5 gives a row with an objectness, and later ones finished rows. */
    private List<Box> decode(Tensor output, String wanted) {
        List<String> names = classes(file);
        int only = names.indexOf(wanted);
        boolean inColumns = output.size(1) < output.size(2);
        int candidates = output.size(inColumns ? 2 : 1);
        int fields = output.size(inColumns ? 1 : 2);
        boolean finished = !inColumns && candidates <= MOST_FINISHED;
        int firstClass = inColumns ? 4 : 5;
        int classes = !names.isEmpty()
                ? names.size()
                : fields - firstClass - (file.outputs().size() == 2 ? MASK_VALUES : 0);
        if (finished ? fields < 6 : classes < 1 || firstClass + classes > fields) {
            throw refusal("does not give its boxes as YOLO does. Export it with `yolo export format=onnx`.");
        }
        List<Box> boxes = new ArrayList<>();
        for (int index = 0; index < candidates; index++) {
            int start = inColumns ? index : index * fields;
            IntToDoubleFunction value = field -> output.values()[start + field * (inColumns ? candidates : 1)];
            double[] place = IntStream.range(0, 4).mapToDouble(value).toArray();
            if (finished) {
                double score = only < 0 || Math.round(value.applyAsDouble(5)) == only ? value.applyAsDouble(4) : 0;
                boxes.add(new Box(place[0], place[1], place[2], place[3], score));
            } else {
                double score = IntStream.range(0, classes)
                        .filter(each -> only < 0 || each == only)
                        .mapToDouble(each -> value.applyAsDouble(firstClass + each))
                        .max()
                        .orElse(0);
                boxes.add(Box.around(
                        place[0], place[1], place[2], place[3], inColumns ? score : score * value.applyAsDouble(4)));
            }
        }
        return boxes.stream().filter(box -> box.score() >= LEAST_SCORE).toList();
    }
}
