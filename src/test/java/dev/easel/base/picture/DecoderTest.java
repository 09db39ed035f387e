package dev.easel.base.picture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.easel.base.Pictures;
import dev.easel.testing.TestPictures;
import java.awt.Color;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DecoderTest {
    @ParameterizedTest
    @ValueSource(ints = {BufferedImage.TYPE_BYTE_GRAY, BufferedImage.TYPE_USHORT_GRAY})
    void greyKeepsItsBrightness(int type) {
        BufferedImage grey = new BufferedImage(1, 1, type);
        grey.getRaster().setSample(0, 0, 0, type == BufferedImage.TYPE_BYTE_GRAY ? 0x40 : 0x4040);
        assertThat(Decoder.decode(Pictures.png(grey)).getRGB(0, 0)).isEqualTo(0xFF404040);
    }

    @Test
    void aPhonesSidewaysJpegIsTurnedUpright() throws IOException {
        byte[] jpeg = TestPictures.encode(TestPictures.mask(64, 32), "jpeg");
        byte[] orientationSix =
                HexFormat.of().parseHex("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000");
        BufferedImage upright = Decoder.decode(ByteBuffer.allocate(jpeg.length + orientationSix.length)
                .put(jpeg, 0, 20)
                .put(orientationSix)
                .put(jpeg, 20, jpeg.length - 20)
                .array());
        assertThat(List.of(upright.getWidth(), upright.getRGB(16, 5) & 0xFF, upright.getRGB(16, 60) & 0xFF))
                .containsExactly(32, 255, 0);
    }

    @ParameterizedTest
    @CsvSource({
        "8BPS, a Photoshop file",
        "....ftypisom, a video",
        "<?xml?><svg, an SVG",
        "hello, not a picture",
        "'', empty"
    })
    void otherFormatsAreNamed(String start, String named) {
        assertThatThrownBy(() -> Decoder.decode(start.getBytes(UTF_8)))
                .hasMessageContainingAll(named, "PNG, JPEG and WebP");
    }

    @ParameterizedTest
    @ValueSource(strings = {"png", "jpeg"})
    void aCutFileIsRefused(String format) throws IOException {
        byte[] whole = TestPictures.encode(TestPictures.gradient(300, 300), format);
        assertThatThrownBy(() -> Decoder.decode(Arrays.copyOf(whole, whole.length / 2)))
                .hasMessageContaining("cut short");
    }

    @Test
    void onlyAWholePngThatIsNotBlankIsKnownWithoutDecoding() {
        byte[] png = TestPictures.png(300, 200);
        byte[] damaged = png.clone();
        damaged[damaged.length - 40]++;

        assertThat(PlainPng.sizeOf(png)).contains(new java.awt.Dimension(300, 200));
        assertThat(List.of(
                        damaged,
                        Arrays.copyOf(png, png.length - 1),
                        Pictures.png(TestPictures.painted(300, 200, (x, y) -> -1))))
                .allSatisfy(other -> assertThat(PlainPng.sizeOf(other)).isEmpty());
    }

    @Test
    void theSizeIsCheckedBeforeAnyPixelIsRead() {
        byte[] png = TestPictures.png(8, 8);
        ByteBuffer.wrap(png).putInt(16, 20_000).putInt(20, 20_000);
        assertThatThrownBy(() -> Decoder.decode(png))
                .hasMessageContaining("20000x20000, and the limit is 64 megapixels");
        assertThatThrownBy(() -> Decoder.decodeWithin(png, 100)).hasMessageContaining("the limit is 250 megapixels");
    }

    @ParameterizedTest
    @ValueSource(strings = {"png", "jpeg", "gif", "bmp", "tiff"})
    void aLargePictureIsReadAtAFractionOfItsSize(String format) throws IOException {
        Decoded decoded = Decoder.decodeWithin(TestPictures.encode(TestPictures.mask(400, 200), format), 10_000);
        BufferedImage picture = decoded.picture();

        assertThat(List.of(decoded.fullWidth(), picture.getWidth(), picture.getHeight()))
                .containsExactly(400, 134, 67);
        assertThat(List.of(picture.getRGB(50, 30), picture.getRGB(80, 30))).containsExactly(0xFFFFFFFF, 0xFF000000);
    }

    /** The files are from {@code pictures.py}. Each is 64x32 when upright, and (200, 60, 40) on the left. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "animated.webp",
                "animated-lossless.webp",
                "animated.gif",
                "animated.png",
                "wide.png",
                "wide.jpg",
                "wide.webp",
                "wide-coded.png",
                "no-end-marker.jpg"
            })
    void photosLookAsTheyDoInAViewer(String name) throws IOException {
        Color left = new Color(Decoder.decode(photo(name)).getRGB(12, 16));

        assertThat(new double[] {left.getRed(), left.getGreen(), left.getBlue()})
                .containsExactly(new double[] {200, 60, 40}, within(4.0));
    }

    @Test
    void aHeifTellsItsSizeAndColoursWithoutLibheif() throws IOException {
        Heif heif = new Heif(photo("wide-coded.heic"), "HEIC");

        assertThat(Decoder.formatOf(photo("plain.avif"))).isEqualTo("AVIF");
        assertThat(heif.sizes()).extracting(size -> size.width).contains(64);
        assertThat(heif.colourCodes()).contains(new Gamut.Codes(12, 13));
        assertThatThrownBy(() -> Heif.program("", "HEIC"))
                .hasMessageContainingAll("is HEIC", "apt install libheif-examples");
    }

    private static byte[] photo(String name) throws IOException {
        return Files.readAllBytes(Path.of("src/test/resources/photos", name));
    }
}
