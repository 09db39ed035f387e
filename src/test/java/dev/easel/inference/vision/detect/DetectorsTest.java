package dev.easel.inference.vision.detect;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.easel.inference.onnx.OnnxFile;
import dev.easel.inference.vision.SmallNetwork;
import dev.easel.testing.InProcess;
import dev.easel.testing.TestPictures;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The files, from toy_detectors.py, have real detectors' inputs and outputs and answer by plain colours. */
class DetectorsTest {
    private static final Path FILES = Path.of("src/test/resources/golden/detectors");
    private static final int RED = 0xFF0000;
    private static final int BLUE = 0x0000FF;

    @TempDir
    static Path home;

    private static <Q, A> A ask(Class<? extends SmallNetwork<Q, A>> type, String file, Q question) {
        return new InProcess(home).ask(type, FILES.resolve(file), question);
    }

    private static BufferedImage squares(int width, int height, Rectangle red, Rectangle blue) {
        return TestPictures.painted(width, height, (x, y) -> red.contains(x, y) ? RED : blue.contains(x, y) ? BLUE : 0);
    }

    private static List<Rectangle> found(String file, BufferedImage picture, String wanted) {
        return (file.contains("faces")
                        ? ask(YuNet.class, file, picture)
                        : ask(Yolo.class, file, new Yolo.Search(picture, wanted)))
                .stream()
                        .map(box ->
                                new Rectangle((int) box.left(), (int) box.top(), (int) box.width(), (int) box.height()))
                        .toList();
    }

    @ParameterizedTest
    @CsvSource({
        "colours-v8.onnx, YOLO",
        "colours-v10.onnx, YOLO",
        "blue-faces.onnx, YUNET",
        "red-is-near.onnx, DEPTH",
        "one-pose.onnx, POSE",
        "../upscalers/any-size.onnx,"
    })
    void aFileIsKnownByItsInputsAndOutputs(String file, DetectorKind kind) {
        assertThat(DetectorKind.of(OnnxFile.read(FILES.resolve(file))).orElse(null))
                .isEqualTo(kind);
    }

    @ParameterizedTest
    @CsvSource({"colours-v8.onnx, 128", "colours-v5.onnx, 512", "colours-v10.onnx, 128"})
    void eachLayoutOfYoloGivesBoxesOfTheWantedClassInThePicturesOwnPixels(String file, int width) {
        Rectangle red = new Rectangle(96, 16, 16, 16);
        Rectangle blue = new Rectangle(32, 48, 16, 16);
        BufferedImage picture = squares(width, 80, red, blue);

        assertThat(found(file, picture, "red")).containsExactly(red);
        assertThat(found(file, picture, "blue")).containsExactly(blue);
        assertThat(found(file, picture, "")).containsExactlyInAnyOrder(red, blue);
    }

    @Test
    void yuNetFindsAFaceThatIsTooLargeOrTooSmallForOneLook() {
        Rectangle elsewhere = new Rectangle(0, 96, 32, 32);
        Rectangle small = new Rectangle(64, 32, 32, 32);

        assertThat(found("blue-faces.onnx", squares(128, 128, elsewhere, small), ""))
                .containsExactly(small);
        assertThat(found("blue-faces.onnx", squares(300, 128, elsewhere, small), ""))
                .containsExactly(small);
    }

    @Test
    void depthIsWhiteWhereNearestAtThePicturesSize() {
        BufferedImage picture = squares(90, 50, new Rectangle(60, 0, 30, 50), new Rectangle(0, 0, 30, 50));

        BufferedImage map = ask(DepthMap.class, "red-is-near.onnx", picture);

        assertThat(List.of(map.getWidth(), map.getHeight())).containsExactly(90, 50);
        assertThat(map.getRGB(80, 25) & 0xFFFFFF).isEqualTo(0xFFFFFF);
        assertThat(map.getRGB(10, 25) & 0xFFFFFF).isZero();
    }

    /** The colours are those of OpenPose's joints, which limbs have at 60%. */
    @ParameterizedTest
    @CsvSource({
        "nose, 0.5, 0.1, 255, 0, 0",
        "neck, 0.5, 0.25, 255, 85, 0",
        "right elbow, 0.25, 0.25, 255, 255, 0",
        "left wrist, 0.62, 0.55, 0, 255, 85",
        "right ankle, 0.44, 0.95, 0, 170, 255",
        "right forearm, 0.17, 0.25, 153, 153, 0",
        "left thigh, 0.56, 0.65, 0, 102, 153",
        "the left shin that is not seen, 0.56, 0.85, 0, 0, 0"
    })
    void aPoseIsDrawnInOpenPosesColours(String part, double x, double y, int red, int green, int blue) {
        BufferedImage picture = squares(512, 512, new Rectangle(0, 0, 20, 20), new Rectangle());

        int pixel = ask(MoveNet.class, "one-pose.onnx", picture).get(0).getRGB((int) (512 * x), (int) (512 * y));

        assertThat(new double[] {pixel >> 16 & 0xFF, pixel >> 8 & 0xFF, pixel & 0xFF})
                .as(part)
                .containsExactly(new double[] {red, green, blue}, within(1.0));
    }

    @Test
    void aPictureOfNobodyHasNoPose() {
        assertThat(ask(MoveNet.class, "one-pose.onnx", squares(64, 40, new Rectangle(), new Rectangle())))
                .isEmpty();
    }
}
