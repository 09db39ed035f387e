package dev.easel.metadata;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.drew.imaging.ImageMetadataReader;
import com.drew.imaging.ImageProcessingException;
import com.drew.metadata.exif.ExifDirectoryBase;
import dev.easel.command.Command;
import dev.easel.command.CommandParser;
import dev.easel.picture.Decoder;
import dev.easel.picture.PngText;
import dev.easel.support.EaselException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds in a picture's metadata the command that would make it. */
public final class Recipes {
    static final String FROM_ANOTHER_PICTURE =
            "This picture was made from another one, which its metadata does not hold.";
    private static final int CHARSET_NAME = 8;

    private Recipes() {}

    /** @param origin completes "From ..." */
    public record Found(Command command, String origin) {}

    public static Optional<Found> find(byte[] file) {
        Function<String, Optional<String>> chunk =
                keyword -> Decoder.formatOf(file).equals("PNG") ? PngText.find(file, keyword) : Optional.empty();
        return chunk.apply(Infotext.OWN_KEYWORD)
                .flatMap(Recipes::ownCommand)
                .map(command -> new Found(command, "the command that Easel wrote into the picture"))
                .or(() -> chunk.apply(Infotext.KEYWORD)
                        .or(() -> exif(file, ExifDirectoryBase.TAG_USER_COMMENT).flatMap(Recipes::userComment))
                        .flatMap(InfotextReader::read)
                        .map(command -> new Found(command, "the picture's Forge or A1111 settings")))
                .or(() -> chunk.apply("prompt")
                        // In a WebP, ComfyUI keeps its graph as the camera's model.
                        .or(() -> exif(file, ExifDirectoryBase.TAG_MODEL)
                                .map(bytes -> new String(bytes, UTF_8).replaceFirst("^prompt:", "")))
                        .flatMap(ComfyReader::read)
                        .map(command -> new Found(command, "the picture's ComfyUI workflow")));
    }

    /** Anyone can write that chunk, so only a command that draws is believed. */
    private static Optional<Command> ownCommand(String text) {
        try {
            return CommandParser.parse(text)
                    .filter(command -> command.mode().draws())
                    .map(Command::withoutSecrets);
        } catch (EaselException e) {
            return Optional.empty();
        }
    }

    private static Optional<byte[]> exif(byte[] file, int tag) {
        try {
            return ImageMetadataReader.readMetadata(new ByteArrayInputStream(file))
                    .getDirectoriesOfType(ExifDirectoryBase.class)
                    .stream()
                    .map(directory -> directory.getByteArray(tag))
                    .filter(Objects::nonNull)
                    .findFirst();
        } catch (ImageProcessingException | IOException e) {
            return Optional.empty();
        }
    }

    /** Writers disagree on the byte order, so the one that shows the line of settings is taken. */
    private static Optional<String> userComment(byte[] bytes) {
        int start = Math.min(bytes.length, CHARSET_NAME);
        return Stream.of(StandardCharsets.UTF_16BE, StandardCharsets.UTF_16LE, UTF_8)
                .map(charset -> new String(bytes, start, bytes.length - start, charset))
                .filter(text -> text.contains("Steps: "))
                .findFirst();
    }
}
