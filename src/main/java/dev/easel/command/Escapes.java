package dev.easel.command;

import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A backslash makes text of what would be syntax: a template's mark, or a word such as {@code ar=2} or {@code --}. */
public final class Escapes {
    private static final Pattern WORD = Pattern.compile("[^\\s\\p{Z}\\x1c-\\x1f\\uFEFF\\u200B]+");
    private static final Pattern MARK = Pattern.compile("[{}]");
    private static final Pattern ESCAPED_MARK = Pattern.compile("\\\\([{}])");

    private Escapes() {}

    /** Text that the parser leaves whole, and that {@link #remove} gives back. */
    public static String add(String text) {
        return eachSpecialWord(MARK.matcher(text).replaceAll("\\\\$0"), word -> "\\" + word);
    }

    public static String remove(String text) {
        return ESCAPED_MARK
                .matcher(eachSpecialWord(text, word -> word.startsWith("\\") ? word.substring(1) : word))
                .replaceAll("$1");
    }

    private static String eachSpecialWord(String text, UnaryOperator<String> change) {
        return WORD.matcher(text)
                .replaceAll(match -> Matcher.quoteReplacement(
                        Syntax.isSpecial(match.group().replaceFirst("^\\\\+", ""))
                                ? change.apply(match.group())
                                : match.group()));
    }
}
