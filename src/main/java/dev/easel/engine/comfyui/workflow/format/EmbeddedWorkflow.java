package dev.easel.engine.comfyui.workflow.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifDirectoryBase;
import dev.easel.picture.PngText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The workflow that ComfyUI and its custom savers leave in a picture. */
final class EmbeddedWorkflow {
    private static final Pattern PICTURE = Pattern.compile("(?s)\\x89PNG.*|\\xFF\\xD8.*|RIFF.{4}WEBP");
    private static final Pattern LABEL = Pattern.compile("(?i)^(prompt|workflow): ?");
    private static final List<Integer> EXIF_TAGS = List.of(
            ExifDirectoryBase.TAG_MODEL,
            ExifDirectoryBase.TAG_MAKE,
            ExifDirectoryBase.TAG_IMAGE_DESCRIPTION,
            ExifDirectoryBase.TAG_USER_COMMENT);

    /** EXIF's comment starts with the name of its character set, in this many bytes. */
    private static final int CHARSET_NAME = 8;

    private EmbeddedWorkflow() {}

    static boolean isPicture(byte[] file) {
        return PICTURE.matcher(start(file, 12)).matches();
    }

    /** The graph that ran goes before the editor's copy, unless only that has kept the titles that declare bindings. */
    static Optional<String> find(byte[] picture) {
        List<String> texts = (start(picture, 4).endsWith("PNG")
                        ? Stream.of("prompt", "workflow").flatMap(keyword -> PngText.find(picture, keyword).stream())
                        : exifTexts(picture))
                .filter(text -> text.startsWith("{"))
                .toList();
        Optional<String> ran =
                texts.stream().filter(text -> text.contains("\"class_type\"")).findFirst();
        Optional<String> saved =
                texts.stream().filter(text -> text.contains("\"nodes\"")).findFirst();
        return saved.filter(Title::isDeclaredIn).or(() -> ran).or(() -> saved);
    }

    private static Stream<String> exifTexts(byte[] picture) {
        try {
            return ImageMetadataReader.readMetadata(new ByteArrayInputStream(picture))
                    .getDirectoriesOfType(ExifDirectoryBase.class)
                    .stream()
                    .flatMap(directory -> EXIF_TAGS.stream().map(directory::getByteArray))
                    .filter(Objects::nonNull)
                    .map(bytes -> LABEL.matcher(decode(bytes)).replaceFirst("").replace("\0", ""));
        } catch (ImageProcessingException | IOException e) {
            return Stream.empty();
        }
    }

    private static String decode(byte[] bytes) {
        String name = start(bytes, CHARSET_NAME);
        if (bytes.length <= CHARSET_NAME || !(name.startsWith("UNICODE") || name.startsWith("ASCII"))) {
            return new String(bytes, UTF_8);
        }
        // Writers disagree on the byte order, but JSON starts with a character whose high byte is zero.
        Charset wide = bytes[CHARSET_NAME] == 0 ? UTF_16BE : UTF_16LE;
        return new String(bytes, CHARSET_NAME, bytes.length - CHARSET_NAME, name.startsWith("ASCII") ? UTF_8 : wide);
    }

    private static String start(byte[] bytes, int length) {
        return new String(bytes, 0, Math.min(length, bytes.length), ISO_8859_1);
    }
}
