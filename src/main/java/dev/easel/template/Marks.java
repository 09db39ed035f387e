package dev.easel.template;

import dev.easel.template.lexer.Escaping;
import java.util.Optional;

/** What other packages need to put text into a template, or to take it out. */
public final class Marks {
    private Marks() {}

    /** A template that expands to exactly this text. */
    public static String escape(String text) {
        return Escaping.escape(text);
    }

    public static String unescape(String text) {
        return Escaping.unescape(text);
    }

    public static Optional<String> firstComment(String message) {
        return Escaping.firstComment(message);
    }

    /** Takes out whole lines that start with a hash and a space. The first line is never one. */
    public static String withoutComments(String message) {
        return Escaping.withoutComments(message);
    }
}
