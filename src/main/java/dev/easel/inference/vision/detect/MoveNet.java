package dev.easel.inference.vision.detect;

import dev.easel.base.picture.Resampling;
import dev.easel.inference.onnx.Tensor;
import dev.easel.inference.vision.ExportedNetwork;
import dev.easel.inference.vision.Levels;
import dev.easel.inference.vision.Runner;
import java.awt.geom.Point2D;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** People's joints by Google's MoveNet, for one person or for up to six. */
public final class MoveNet extends ExportedNetwork<BufferedImage, List<BufferedImage>> {
    static final int JOINTS = 17;

    /** Each joint's y, x and score, and then the person's box and score. */
    static final int VALUES_OF_A_PERSON = 3 * JOINTS + 5;

    private static final int LONGER_SIDE = 384;
    private static final int MULTIPLE = 32;
    private static final double LEAST_SCORE = 0.2;
    private static final int FEWEST_JOINTS = 3;

    public MoveNet(Path path) {
        super(path);
    }

    /** One picture of all the skeletons, or none when nobody is there. */
    @Override
    public List<BufferedImage> answer(BufferedImage picture, Runner runner) {
        List<Map<Integer, Point2D>> people = people(picture, runner);
        return people.isEmpty() ? List.of() : List.of(Skeletons.draw(people, picture.getWidth(), picture.getHeight()));
    }

    /** For each person, the joints that can be seen, by their numbers in COCO. */
    private List<Map<Integer, Point2D>> people(BufferedImage picture, Runner runner) {
        double usual = (double) LONGER_SIDE / Math.max(picture.getWidth(), picture.getHeight());
        int width = side(2, roundedUp(picture.getWidth() * usual));
        int height = side(1, roundedUp(picture.getHeight() * usual));
        double scale = Math.min((double) width / picture.getWidth(), (double) height / picture.getHeight());
        float[] planes = Levels.BYTES
                .of(Resampling.lanczos(picture, scale), width, height, 0)
                .values();
        float[] interleaved = new float[planes.length];
        for (int at = 0; at < planes.length; at++) {
            interleaved[at] = planes[at % 3 * width * height + at / 3];
        }
        float[] values =
                run(new Tensor(interleaved, 1, height, width, 3), runner).values();
        int length = Math.min(values.length, VALUES_OF_A_PERSON);
        if (length < 3 * JOINTS || values.length % length != 0) {
            throw refusal("does not give its joints as MoveNet does. Remove it, and Easel gets a model that does.");
        }
        List<Map<Integer, Point2D>> people = new ArrayList<>();
        for (int start = 0; start < values.length; start += length) {
            Map<Integer, Point2D> joints = new HashMap<>();
            for (int joint = 0; joint < JOINTS; joint++) {
                int at = start + 3 * joint;
                if (values[at + 2] >= LEAST_SCORE) {
                    joints.put(joint, new Point2D.Double(values[at + 1] * width / scale, values[at] * height / scale));
                }
            }
            if (joints.size() >= FEWEST_JOINTS
                    && (length < VALUES_OF_A_PERSON || values[start + length - 1] >= LEAST_SCORE)) {
                people.add(joints);
            }
        }
        return people;
    }

    private static int roundedUp(double side) {
        return MULTIPLE * (int) Math.max(1, Math.ceil(Math.rint(side) / MULTIPLE));
    }
}
