package dev.easel.base.picture;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.InflaterInputStream;

/** A PNG's text chunks, read and added without touching its pixels. */
public final class PngText {
    private static final int END_OF_HEADER = PngChunks.SIGNATURE + PngChunks.FRAME + 13;
    private static final int MOST_TEXTS = 40;
    private static final int MOST_INFLATED = 4 << 20;

    private PngText() {}

    /** The text goes before the pixels, where readers look without decoding; as {@code iTXt} if Latin-1 cannot hold it. */
    public static byte[] add(byte[] png, List<EmbeddedTexts.Field> fields) {
        List<byte[]> chunks = fields.stream().map(PngText::chunk).toList();
        ByteBuffer file = ByteBuffer.allocate(png.length
                        + chunks.stream().mapToInt(chunk -> chunk.length + 8).sum())
                .put(png, 0, END_OF_HEADER);
        for (byte[] chunk : chunks) {
            CRC32 checksum = new CRC32();
            checksum.update(chunk);
            file.putInt(chunk.length - 4).put(chunk).putInt((int) checksum.getValue());
        }
        return file.put(png, END_OF_HEADER, png.length - END_OF_HEADER).array();
    }

    public static byte[] add(byte[] png, String keyword, String text) {
        return add(png, List.of(new EmbeddedTexts.Field(keyword, text)));
    }

    private static byte[] chunk(EmbeddedTexts.Field field) {
        String clean = field.text().replace("\0", "");
        return decode(clean.getBytes(ISO_8859_1)).equals(clean)
                ? ("tEXt" + field.name() + "\0" + clean).getBytes(ISO_8859_1)
                : ("iTXt" + field.name() + "\0".repeat(5) + clean).getBytes(UTF_8);
    }

    /** Empty when the file has no such text, or it is damaged. */
    public static Optional<String> find(byte[] png, String keyword) {
        return texts(png, keyword::equals).findFirst().map(EmbeddedTexts.Field::text);
    }

    static List<EmbeddedTexts.Field> all(byte[] png) {
        return texts(png, keyword -> true).toList();
    }

    private static Stream<EmbeddedTexts.Field> texts(byte[] png, Predicate<String> wanted) {
        return PngChunks.of(png).stream()
                .filter(chunk -> chunk.type().endsWith("Xt"))
                .limit(MOST_TEXTS)
                .flatMap(chunk -> {
                    ByteArrayInputStream data = new ByteArrayInputStream(png, chunk.start(), chunk.length());
                    String keyword = field(data);
                    return wanted.test(keyword)
                            ? read(chunk.type(), data).map(text -> new EmbeddedTexts.Field(keyword, text)).stream()
                            : Stream.empty();
                });
    }

    /** The ICC profile, which is stored like compressed text. */
    static Optional<byte[]> profile(byte[] png) {
        return PngChunks.data(png, "iCCP").map(ByteArrayInputStream::new).flatMap(data -> {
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
        return rest(data, compressed).map(PngText::decode);
    }

    /** The standard wants Latin-1 in two of the three kinds of chunk, but many tools write UTF-8 into all. */
    private static String decode(byte[] bytes) {
        return TextFiles.utf8OrWestern(bytes);
    }
}
