package dev.easel.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Pictures;
import dev.easel.language.engine.Source;
import dev.easel.testing.Background;
import dev.easel.testing.Child;
import dev.easel.testing.TestPictures;
import java.awt.Shape;
import java.awt.geom.Area;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Rectangle2D;
import java.awt.geom.RoundRectangle2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AttachmentsTest {
    static Stream<Arguments> opaqueParts() {
        return Stream.of(
                Arguments.of("rounded corners", new RoundRectangle2D.Double(0, 0, 300, 200, 40, 40), false),
                Arguments.of("a pill", new RoundRectangle2D.Double(0, 0, 300, 200, 200, 200), false),
                Arguments.of("a fringe", new Rectangle2D.Double(1, 0, 299, 199), false),
                Arguments.of("a small hole", without(new Ellipse2D.Double(145, 95, 10, 10)), true),
                Arguments.of("a mark erased in a corner", without(new Rectangle2D.Double(280, 190, 20, 10)), true),
                Arguments.of("room to extend the sides", new Rectangle2D.Double(20, 0, 260, 200), true));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("opaqueParts")
    void transparencyIsAMaskUnlessItOnlyFramesThePicture(String name, Shape opaque, boolean isMask) {
        byte[] png = Pictures.png(TestPictures.painted(
                300, 200, BufferedImage.TYPE_INT_ARGB, (x, y) -> opaque.contains(x + 0.5, y + 0.5) ? 0xF0336699 : 0));

        Source source = new Attachments(List.of(TestPictures.base64(png)), "").decode(17, false, warning -> {});

        assertThat(source.mask().isPresent()).as(name).isEqualTo(isMask);
    }

    @Test
    void sixSidewaysPhotosOf48MegapixelsAreReadAtOnceInASmallHeap(@TempDir Path folder) throws Exception {
        byte[] jpeg = Pictures.jpeg(new BufferedImage(8000, 6000, BufferedImage.TYPE_3BYTE_BGR));
        byte[] orientationSix =
                HexFormat.of().parseHex("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000");
        Path photo = Files.write(
                folder.resolve("photo.jpg"),
                ByteBuffer.allocate(jpeg.length + orientationSix.length)
                        .put(jpeg, 0, 20)
                        .put(orientationSix)
                        .put(jpeg, 20, jpeg.length - 20)
                        .array());
        List<String> command = List.of(
                Child.JAVA,
                "-Xmx700m",
                "-cp",
                System.getProperty("java.class.path"),
                SixAtOnce.class.getName(),
                photo.toString());

        Process child =
                Child.isolated(command, Map.of()).redirectErrorStream(true).start();

        assertThat(new String(child.getInputStream().readAllBytes(), UTF_8).lines())
                .hasSize(6)
                .containsOnly(
                        "3000x4000 [The picture is 6000x8000, which is above `max_megapixels`, so it is read at 3000x4000.]");
    }

    private static Shape without(Shape hole) {
        Area whole = new Area(new Rectangle2D.Double(0, 0, 300, 200));
        whole.subtract(new Area(hole));
        return whole;
    }

    /** Keeps every result until all are read, as six running jobs would. */
    static final class SixAtOnce {
        private SixAtOnce() {}

        private record Result(Source source, List<String> warnings) {}

        public static void main(String[] arguments) throws IOException {
            Attachments photo =
                    new Attachments(List.of(TestPictures.base64(Files.readAllBytes(Path.of(arguments[0])))), "");
            IntStream.range(0, 6).mapToObj(any -> Background.start(() -> read(photo))).toList().stream()
                    .map(CompletableFuture::join)
                    .toList()
                    .forEach(result -> System.out.println(result.source.size() + " " + result.warnings));
        }

        private static Result read(Attachments photo) {
            List<String> warnings = new ArrayList<>();
            return new Result(photo.decode(17, true, warnings::add), warnings);
        }
    }
}
