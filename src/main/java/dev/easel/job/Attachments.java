package dev.easel.job;

import dev.easel.engine.Source;
import dev.easel.picture.Decoder;
import dev.easel.picture.Pixels;
import dev.easel.support.EaselException;
import dev.easel.support.Pictures;
import java.awt.image.BufferedImage;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/**
 * The pictures that came with a command, still encoded.
 *
 * @param pictures each a data URL or bare base64
 * @param mask the same, or empty
 */
public record Attachments(List<String> pictures, String mask) {
    public static final Attachments NONE = new Attachments(List.of(), "");

    private static final int MOST = 14;
    private static final int LONGEST_REFERENCE_SIDE = 2048;

    /** The mask is the one given, else a black and white second picture, else the first one's transparency. */
    public Source decode() {
        if (pictures.size() > MOST) {
            throw EaselException.badInput(
                    "bad_picture", "%s pictures are attached, and the limit is %s.".formatted(pictures.size(), MOST));
        }
        BufferedImage first = Decoder.decode(bytesOf(pictures.get(0)));
        List<BufferedImage> others = new ArrayList<>(pictures.stream()
                .skip(1)
                .map(each -> Pictures.fit(Decoder.decode(bytesOf(each)), LONGEST_REFERENCE_SIDE))
                .toList());
        Optional<BufferedImage> given =
                Optional.of(mask).filter(text -> !text.isEmpty()).map(text -> Decoder.decode(bytesOf(text)));
        if (given.isEmpty() && others.size() == 1 && Pixels.looksLikeMask(others.get(0))) {
            given = Optional.of(others.remove(0));
        }
        Optional<BufferedImage> repainted = given.map(
                        grey -> Pixels.transparency(grey).orElse(grey))
                .map(grey -> Pictures.resize(Pixels.opaque(grey), first.getWidth(), first.getHeight()))
                .or(() -> Pixels.transparency(first));
        return new Source(Pixels.opaque(first), repainted, others);
    }

    public static byte[] bytesOf(String attachment) {
        if (attachment.matches("(?is)(https?|file|ftp):.*|/api/.*")) {
            throw EaselException.badInput(
                    "bad_picture", "The picture is a link, and Easel fetches no links. Attach the file itself.");
        }
        try {
            return Base64.getMimeDecoder().decode(attachment.substring(attachment.indexOf(',') + 1));
        } catch (IllegalArgumentException e) {
            throw EaselException.badInput("bad_picture", "The attachment is not valid base64. Attach it again.");
        }
    }

    @Override
    public String toString() {
        return pictures.size() + " attachments";
    }
}
