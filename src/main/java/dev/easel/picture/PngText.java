package dev.easel.picture;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.InflaterInputStream;

/** A PNG's text chunks, read and added without touching its pixels. */
public final class PngText {
    private static final int END_OF_HEADER = PngChunks.SIGNATURE + PngChunks.FRAME + 13;
    private static final int MOST_INFLATED = 4 << 20;

    private PngText() {}

    /** The text goes before the pixels, where readers look without decoding; as {@code iTXt} if Latin-1 cannot hold it. */
    public static byte[] add(byte[] png, String keyword, String text) {
        String clean = text.replace("\0", "");
        byte[] chunk = ISO_8859_1.newEncoder().canEncode(clean)
                ? ("tEXt" + keyword + "\0" + clean).getBytes(ISO_8859_1)
                : ("iTXt" + keyword + "\0".repeat(5) + clean).getBytes(UTF_8);
        CRC32 checksum = new CRC32();
        checksum.update(chunk);
        return ByteBuffer.allocate(png.length + chunk.length + 8)
                .put(png, 0, END_OF_HEADER)
                .putInt(chunk.length - 4)
                .put(chunk)
                .putInt((int) checksum.getValue())
                .put(png, END_OF_HEADER, png.length - END_OF_HEADER)
                .array();
    }

    /** Empty when the file has no such text, or it is damaged. */
    public static Optional<String> find(byte[] png, String keyword) {
        String start = keyword + "\0";
        return PngChunks.of(png).stream()
                .filter(chunk -> chunk.type().endsWith("Xt")
                        && chunk.length() >= start.length()
                        && new String(png, chunk.start(), start.length(), ISO_8859_1).equals(start))
                .findFirst()
                .flatMap(chunk -> read(
                        chunk.type(),
                        new ByteArrayInputStream(
                                png, chunk.start() + start.length(), chunk.length() - start.length())));
    }

    /** The ICC profile, which is stored like compressed text. */
    static Optional<byte[]> profile(byte[] png) {
        return PngChunks.of(png).stream()
                .filter(chunk -> chunk.type().equals("iCCP"))
                .findFirst()
                .flatMap(chunk -> {
                    ByteArrayInputStream data = new ByteArrayInputStream(png, chunk.start(), chunk.length());
                    field(data);
                    data.skip(1);
                    return rest(data, true);
                });
    }

    /** Up to the next zero. */
    private static String field(ByteArrayInputStream data) {
        StringBuilder field = new StringBuilder();
        for (int next = data.read(); next > 0; next = data.read()) {
            field.append((char) next);
        }
        return field.toString();
    }

    private static Optional<byte[]> rest(ByteArrayInputStream data, boolean compressed) {
        try (InputStream rest = compressed ? new InflaterInputStream(data) : data) {
            return Optional.of(rest.readNBytes(MOST_INFLATED));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private static Optional<String> read(String type, ByteArrayInputStream data) {
        boolean international = type.equals("iTXt");
        boolean compressed = international ? data.read() == 1 : type.equals("zTXt");
        if (!type.equals("tEXt")) {
            data.skip(1);
        }
        if (international) {
            // The language and the translated keyword.
            field(data);
            field(data);
        }
        return rest(data, compressed).map(bytes -> new String(bytes, international ? UTF_8 : ISO_8859_1));
    }
}
