package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Pictures;
import dev.easel.job.Attachments;
import dev.easel.language.engine.Source;
import java.awt.Color;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;

public final class TestPictures {
    private TestPictures() {}

    public static BufferedImage painted(int width, int height, int type, IntBinaryOperator colourAt) {
        BufferedImage picture = new BufferedImage(width, height, type);
        IntStream.range(0, width * height)
                .forEach(i -> picture.setRGB(i % width, i / width, colourAt.applyAsInt(i % width, i / width)));
        return picture;
    }

    public static BufferedImage painted(int width, int height, IntBinaryOperator colourAt) {
        return painted(width, height, BufferedImage.TYPE_INT_RGB, colourAt);
    }

    /** Of the gradient. */
    public static byte[] png(int width, int height) {
        return Pictures.png(gradient(width, height));
    }

    /** Of an edit with no mask. */
    public static Optional<Source> source(BufferedImage picture) {
        return Optional.of(new Source(picture, Optional.empty(), List.of()));
    }

    public static BufferedImage read(Path file) throws IOException {
        return Pictures.decode(Files.readAllBytes(file));
    }

    /** @param text base64, or a data URL */
    public static BufferedImage read(JsonNode text) {
        return Pictures.decode(Attachments.bytesOf(text.asText()));
    }

    public static BufferedImage gradient(int width, int height) {
        return painted(width, height, (x, y) -> new Color(255 * x / width, 255 * y / height, 100).getRGB());
    }

    /** A PNG that does not compress: three bytes a pixel. */
    public static String noiseBase64(int side) {
        Random random = new Random(1);
        return Pictures.base64Png(painted(side, side, (x, y) -> random.nextInt()));
    }

    /** White on the left half. */
    public static BufferedImage mask(int width, int height) {
        return painted(width, height, (x, y) -> x < width / 2 ? 0xFFFFFF : 0);
    }

    public static byte[] encode(BufferedImage picture, String format) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        assertThat(ImageIO.write(picture, format, bytes)).isTrue();
        return bytes.toByteArray();
    }

    public static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    /** The content of a chat message with attachments. */
    public static List<Object> message(String text, BufferedImage... pictures) {
        return withFiles(text, Stream.of(pictures).map(Pictures::png).toList());
    }

    public static List<Object> withFiles(String text, List<byte[]> files) {
        return Stream.<Object>concat(
                        Stream.of(Map.of("type", "text", "text", text)),
                        files.stream()
                                .map(file -> Map.of(
                                        "type",
                                        "image_url",
                                        "image_url",
                                        Map.of("url", "data:image/png;base64," + base64(file)))))
                .toList();
    }
}
