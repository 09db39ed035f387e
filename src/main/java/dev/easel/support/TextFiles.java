package dev.easel.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Reads text as editors really save it: UTF-8 or UTF-16, with or without a mark, else Windows-1252. */
public final class TextFiles {
    private static final Charset WINDOWS = Charset.forName("windows-1252");
    /** Western languages do not put so many accented letters in a row. */
    private static final Pattern UNLIKELY_RUN = Pattern.compile("[^\\x00-\\x7f\\u00a0]{4}");

    private TextFiles() {}

    public static String read(Path file) throws IOException {
        return decode(Files.readAllBytes(file));
    }

    /** Line ends become {@code \n}. */
    public static String decode(byte[] bytes) {
        String text = decodeCharacters(bytes);
        return (text.startsWith("\uFEFF") ? text.substring(1) : text)
                .replace("\r\n", "\n")
                .replace('\r', '\n');
    }

    /** Whether the bytes, which gave this text, seem to be in a legacy code page other than Windows-1252. */
    public static boolean looksMisread(byte[] bytes, String text) {
        return UNLIKELY_RUN
                .matcher(text)
                .results()
                .findFirst()
                .filter(run -> new String(bytes, WINDOWS).contains(run.group()))
                .isPresent();
    }

    private static String decodeCharacters(byte[] bytes) {
        if (bytes.length >= 2) {
            int first = bytes[0] & 0xFF;
            int second = bytes[1] & 0xFF;
            if ((first == 0xFF && second == 0xFE) || (first != 0 && second == 0)) {
                return new String(bytes, StandardCharsets.UTF_16LE);
            }
            if ((first == 0xFE && second == 0xFF) || (first == 0 && second != 0)) {
                return new String(bytes, StandardCharsets.UTF_16BE);
            }
        }
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            return decodeMixed(bytes);
        }
    }

    /** A few stray bytes, as from a pasted line, must not garble the rest of a file in UTF-8. */
    private static String decodeMixed(byte[] bytes) {
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        int stray = 0;
        for (; decoder.decode(in, out, true).isError(); stray++) {
            out.put(new String(new byte[] {in.get()}, WINDOWS));
        }
        String mixed = out.flip().toString();
        long wellFormed = mixed.chars().filter(letter -> letter > 0x7F).count() - stray;
        return wellFormed >= stray ? mixed : new String(bytes, WINDOWS);
    }
}
