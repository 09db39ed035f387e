package dev.easel.template;

import dev.easel.template.lexer.Escaping;
import dev.easel.template.lexer.JinjaTags;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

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

    /** Where each of Jinja's tags starts, with the index after it. */
    public static Map<Integer, Integer> jinjaTags(String text) {
        return JinjaTags.in(text).stream().collect(Collectors.toMap(JinjaTags.Tag::start, JinjaTags.Tag::end));
    }

    public static Optional<String> firstComment(String message) {
        return Escaping.firstComment(message);
    }

    /** Takes out whole lines that start with a hash and a space. The first line is never one. */
    public static String withoutComments(String message) {
        return Escaping.withoutComments(message);
    }
}
