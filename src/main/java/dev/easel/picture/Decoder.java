package dev.easel.picture;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifIFD0Directory;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.awt.Graphics2D;
import java.awt.color.ColorSpace;
import java.awt.geom.AffineTransform;
import java.awt.image.BufferedImage;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;

/** Reads other people's pictures as they would see them: upright, in 8-bit sRGB, with alpha only if they have it. */
public final class Decoder {
    static final long MOST_PIXELS = 50_000_000;

    static {
        ImageIO.scanForPlugins();
    }

    private Decoder() {}

    /** @throws EaselException for anything but a whole PNG, JPEG or WebP of at most 50 megapixels */
    public static BufferedImage decode(byte[] bytes) {
        String format = check(bytes);

        ImageReader reader =
                ImageIO.getImageReadersByFormatName(Text.lower(format)).next();
        try (ImageInputStream in = new MemoryCacheImageInputStream(new ByteArrayInputStream(bytes))) {
            reader.setInput(in);
            if ((long) reader.getWidth(0) * reader.getHeight(0) > MOST_PIXELS) {
                throw EaselException.badInput(
                        "picture_too_large",
                        "The picture is %sx%s, and the limit is 50 megapixels. Scale it down."
                                .formatted(reader.getWidth(0), reader.getHeight(0)));
            }
            // The JPEG reader fills a cut file with grey, and only warns.
            AtomicBoolean cut = new AtomicBoolean();
            reader.addIIOReadWarningListener((source, warning) ->
                    cut.compareAndSet(false, warning.contains("Truncated") || warning.contains("remature end")));
            BufferedImage picture = reader.read(0);
            if (cut.get()) {
                throw new EOFException();
            }
            return upright(inSrgb(picture), orientation(bytes));
        } catch (EaselException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw EaselException.badInput(
                    "bad_picture", "The %s file is damaged or cut short. Save it again.".formatted(format));
        } finally {
            reader.dispose();
        }
    }

    /** Gives the format's name, or refuses a format that Easel does not read. */
    public static String check(byte[] bytes) {
        String format = formatOf(bytes);
        if (!Set.of("PNG", "JPEG", "WebP").contains(format)) {
            throw EaselException.badInput(
                    "bad_picture",
                    "The file is %s. Easel reads PNG, JPEG and WebP: save it as one of those.".formatted(format));
        }
        return format;
    }

    public static String formatOf(byte[] bytes) {
        String start = new String(bytes, 0, Math.min(bytes.length, 256), ISO_8859_1);
        Map<String, String> signatures = new LinkedHashMap<>();
        signatures.put("\\x89PNG", "PNG");
        signatures.put("\\xFF\\xD8\\xFF", "JPEG");
        signatures.put("RIFF....WEBP", "WebP");
        signatures.put("GIF8", "a GIF");
        signatures.put("....ftypavi", "an AVIF");
        signatures.put("....ftyp(hei|hev|mif|msf)", "a HEIC");
        signatures.put("....ftyp", "a video");
        signatures.put("II\\*\\x00|MM\\x00\\*", "a TIFF");
        signatures.put("BM", "a BMP");
        signatures.put("8BPS", "a Photoshop file");
        signatures.put("%PDF", "a PDF");
        signatures.put("\\xFF\\x0A|....JXL", "a JPEG XL");
        signatures.put(".*<svg", "an SVG");
        return signatures.entrySet().stream()
                .filter(known -> Pattern.compile(known.getKey(), Pattern.DOTALL)
                        .matcher(start)
                        .lookingAt())
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(bytes.length == 0 ? "empty" : "not a picture");
    }

    private static BufferedImage inSrgb(BufferedImage source) {
        int width = source.getWidth();
        BufferedImage result = new BufferedImage(
                width,
                source.getHeight(),
                source.getColorModel().hasAlpha() ? BufferedImage.TYPE_INT_ARGB : BufferedImage.TYPE_INT_RGB);
        boolean grey = source.getColorModel().getColorSpace().getType() == ColorSpace.TYPE_GRAY
                && !(source.getColorModel() instanceof IndexColorModel);
        for (int y = 0; y < source.getHeight(); y++) {
            result.setRGB(
                    0,
                    y,
                    width,
                    1,
                    grey ? greyRow(source, y) : source.getRGB(0, y, width, 1, null, 0, width),
                    0,
                    width);
        }
        return result;
    }

    /** Java takes grey values for linear light, and would brighten them. */
    private static int[] greyRow(BufferedImage source, int y) {
        Raster raster = source.getRaster();
        int top = (1 << source.getColorModel().getComponentSize(0)) - 1;
        return IntStream.range(0, source.getWidth())
                .map(x -> {
                    int alpha = raster.getNumBands() > 1 ? raster.getSample(x, y, 1) * 255 / top : 255;
                    return (alpha << 24) | (raster.getSample(x, y, 0) * 255 / top * 0x010101);
                })
                .toArray();
    }

    private static int orientation(byte[] bytes) {
        try {
            return Optional.ofNullable(ImageMetadataReader.readMetadata(new ByteArrayInputStream(bytes))
                            .getFirstDirectoryOfType(ExifIFD0Directory.class))
                    .map(exif -> exif.getInteger(ExifIFD0Directory.TAG_ORIENTATION))
                    .orElse(1);
        } catch (ImageProcessingException | IOException e) {
            // Broken metadata does not spoil the pixels.
            return 1;
        }
    }

    private static BufferedImage upright(BufferedImage picture, int orientation) {
        if (orientation < 2 || orientation > 8) {
            return picture;
        }
        int width = picture.getWidth();
        int height = picture.getHeight();
        AffineTransform turn = switch (orientation) {
            case 2 -> new AffineTransform(-1, 0, 0, 1, width, 0);
            case 3 -> new AffineTransform(-1, 0, 0, -1, width, height);
            case 4 -> new AffineTransform(1, 0, 0, -1, 0, height);
            case 5 -> new AffineTransform(0, 1, 1, 0, 0, 0);
            case 6 -> new AffineTransform(0, 1, -1, 0, height, 0);
            case 7 -> new AffineTransform(0, -1, -1, 0, height, width);
            default -> new AffineTransform(0, -1, 1, 0, 0, width);
        };
        BufferedImage result = orientation < 5
                ? new BufferedImage(width, height, picture.getType())
                : new BufferedImage(height, width, picture.getType());
        Graphics2D canvas = result.createGraphics();
        canvas.drawImage(picture, turn, null);
        canvas.dispose();
        return result;
    }
}
