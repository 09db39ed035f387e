package dev.easel.command;

import dev.easel.template.Marks;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A backslash makes text of what would be syntax: a template's mark, or a word such as {@code ar=2} or {@code --}. */
public final class Escapes {
    private static final Pattern WORD = Pattern.compile("[^\\s\\p{Z}\\x1c-\\x1f\\uFEFF\\u200B]+");

    private Escapes() {}

    /** Text that the parser leaves whole, and that expansion or {@link #remove} gives back. */
    public static String add(String text) {
        return eachSpecialWord(Marks.escape(text), word -> "\\" + word);
    }

    public static String remove(String text) {
        return Marks.unescape(template(text));
    }

    /** A command's text as a template: the escapes of words are removed, and those of marks are left to the expansion. */
    public static String template(String text) {
        return eachSpecialWord(text, word -> word.startsWith("\\") ? word.substring(1) : word);
    }

    private static String eachSpecialWord(String text, UnaryOperator<String> change) {
        return WORD.matcher(text)
                .replaceAll(match -> Matcher.quoteReplacement(
                        Syntax.isSpecial(match.group().replaceFirst("^\\\\+", ""))
                                ? change.apply(match.group())
                                : match.group()));
    }
}
