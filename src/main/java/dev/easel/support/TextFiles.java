package dev.easel.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads text as editors really save it: UTF-8 or UTF-16, with or without a mark, else in a legacy encoding. */
public final class TextFiles {
    /** As Python and Emacs have it. */
    private static final Pattern DECLARATION = Pattern.compile(
            "(?i)#[ \\t]*+(?:-\\*-[ \\t]*+)?(?:en)?coding[:=][ \\t]*+([a-z][\\w.-]{1,30}+)[ \\t*-]*+(?=[\\r\\n]|$)");

    private TextFiles() {}

    /**
     * @param text with {@code \n} for line ends
     * @param doubt completes "The file ...", where its encoding could only be guessed
     */
    public record Decoded(String text, Optional<String> doubt) {}

    public static String read(Path file) throws IOException {
        return decode(Files.readAllBytes(file));
    }

    /** Line ends become {@code \n}. */
    public static String decode(byte[] bytes) {
        return examine(bytes).text;
    }

    /** For readers that can pass a warning on. */
    public static Decoded examine(byte[] bytes) {
        Decoded decoded = characters(bytes);
        String text = decoded.text.startsWith("\uFEFF") ? decoded.text.substring(1) : decoded.text;
        Matcher declaration = DECLARATION.matcher(text);
        return new Decoded(
                text.substring(declaration.lookingAt() ? declaration.end() : 0)
                        .replace("\r\n", "\n")
                        .replace('\r', '\n'),
                decoded.doubt);
    }

    private static Decoded characters(byte[] bytes) {
        if (bytes.length >= 2) {
            int first = bytes[0] & 0xFF;
            int second = bytes[1] & 0xFF;
            boolean inPairs = bytes.length % 2 == 0;
            if ((first == 0xFF && second == 0xFE) || (inPairs && first != 0 && second == 0)) {
                return certain(new String(bytes, UTF_16LE));
            }
            if ((first == 0xFE && second == 0xFF) || (inPairs && first == 0 && second != 0)) {
                return certain(new String(bytes, UTF_16BE));
            }
        }
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        int stray = 0;
        for (; decoder.decode(in, out, true).isError(); stray++) {
            out.put(new String(new byte[] {in.get()}, CodePages.WESTERN));
        }
        String mixed = out.flip().toString();
        // Even against a declaration, which stays behind when an editor saves the file again as UTF-8.
        return stray == 0 ? certain(mixed) : notQuiteUtf8(bytes, mixed, stray);
    }

    /** A few stray bytes, as from a pasted line, must not garble the rest of a file in UTF-8. */
    private static Decoded notQuiteUtf8(byte[] bytes, String mixed, int stray) {
        Matcher declaration = DECLARATION.matcher(new String(bytes, 0, Math.min(bytes.length, 100), ISO_8859_1));
        if (declaration.lookingAt()) {
            String name = declaration.group(1);
            if (!Charset.isSupported(name)) {
                return guessed(
                        mixed, "declares the encoding %s, which Easel does not know".formatted(Text.quote(name)));
            }
            return certain(Charset.forName(name).equals(UTF_8) ? mixed : new String(bytes, Charset.forName(name)));
        }
        long wellFormed = mixed.chars().filter(letter -> letter > 0x7F).count() - stray;
        if (mixed.startsWith("\uFEFF") || wellFormed >= 3L * stray || (stray == 1 && wellFormed > 0)) {
            return certain(mixed);
        }
        CodePages.Guess guess = CodePages.guess(bytes);
        if (wellFormed >= stray && (!guess.certain() || guess.charset().equals(CodePages.WESTERN))) {
            return stray == 1 || guess.charset().equals(CodePages.WESTERN)
                    ? certain(mixed)
                    : guessed(mixed, "is partly UTF-8 and partly not");
        }
        String text = new String(bytes, guess.charset());
        return guess.certain()
                ? certain(text)
                : guessed(
                        text,
                        "is not in Unicode, and is read as %s, which may be wrong"
                                .formatted(guess.charset().name().replace("x-", "")));
    }

    private static Decoded certain(String text) {
        return new Decoded(text, Optional.empty());
    }

    private static Decoded guessed(String text, String why) {
        return new Decoded(
                text,
                Optional.of(
                        why + ". Save it as UTF-8, or name its encoding in its first line, as in `# coding: gbk`."));
    }
}
