package dev.easel.inference.vision.detect;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.OnnxFile;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.vision.Runner;
import dev.easel.testing.Peer;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The published YuNet at {@code -Dyunet}, on the photos in the folder {@code -Dfaces}, against OpenCV's FaceDetectorYN. */
@Tag("peers")
@EnabledIfSystemProperty(named = "yunet", matches = ".+")
class YuNetPeerIT {
    @Test
    void findsOpenCvsFaces(@TempDir Path folder) throws Exception {
        OnnxFile file = OnnxFile.read(Path.of(System.getProperty("yunet")));
        JsonNode cases = Json.parse(Peer.install("finishing")
                .python("finishing_reference.py", "faces", folder, file.file(), System.getProperty("faces")));
        int faces = 0;
        double worst = 0;
        try (Networks networks = new Networks(new WeightCache(folder))) {
            YuNet yuNet = new YuNet(file.file());
            Runner runner = new Runner(networks, new RecordedProgress());
            for (Map.Entry<String, JsonNode> each : cases.properties()) {
                String name = each.getValue().path("name").asText();
                BufferedImage small = TestPictures.read(folder.resolve(each.getKey() + "-small.png"));
                BufferedImage whole = TestPictures.read(folder.resolve(each.getKey() + ".png"));
                List<Box> theirs = Json.items(each.getValue().path("faces"))
                        .map(YuNetPeerIT::box)
                        .toList();
                List<Box> once = yuNet.boxesIn(small, runner);
                List<Box> all = yuNet.answer(whole, runner);
                assertThat(once).as(name).hasSameSizeAs(theirs);
                for (int index = 0; index < once.size(); index++) {
                    Box expected = theirs.get(index);
                    worst = Math.max(
                            worst,
                            Math.max(
                                    Math.abs(once.get(index).left() - expected.left()),
                                    Math.abs(once.get(index).bottom() - expected.bottom())));
                    Box enlarged = expected.mapped((double) whole.getWidth() / small.getWidth(), 0, 0);
                    assertThat(all).as(name).anyMatch(box -> box.overlap(enlarged) > 0.6);
                }
                if (all.size() != theirs.size()) {
                    System.out.printf("%s: OpenCV finds %s, and all looks together %s%n", name, theirs.size(), all);
                }
                faces += theirs.size();
            }
        }
        System.out.printf("parity: %s faces in %s pictures, within %.4f pixels%n", faces, cases.size(), worst);
        assertThat(faces).isPositive();
        assertThat(worst).isLessThan(0.1);
    }

    private static Box box(JsonNode row) {
        double[] values = Json.items(row).mapToDouble(JsonNode::asDouble).toArray();
        return new Box(values[0], values[1], values[0] + values[2], values[1] + values[3], values[4]);
    }
}
