package dev.easel.command;

import dev.easel.support.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The shapes of the words that the parser acts on. */
final class Syntax {
    static final Pattern SEPARATOR = Pattern.compile("--|[—–]");
    static final Pattern EXCLUSIONS = Pattern.compile("(?i)(?:--|[—–])no");
    static final Pattern FLAG = Pattern.compile("([-+—–])([a-zA-Z]),?");
    static final Pattern ASSIGNMENT = Pattern.compile("(?s)(?:--|[—–])?([a-zA-Z][\\w-]{0,39})[=＝](.*)");
    static final Pattern DASHED = Pattern.compile("(?:--|[—–])([a-zA-Z][\\w-]{0,39})");

    private static final Pattern LIST_OR_MACRO =
            Pattern.compile("(?:^|[:/]|\\dx)(?:__[^_].{0,300}__|\\$\\??\\p{L}|<\\[)");

    private Syntax() {}

    /** Underscores inside a word are part of a file's name, so a list must start the value or one of its parts. */
    static boolean isTemplate(String value) {
        int brace = value.indexOf('{');
        return (brace >= 0 && value.indexOf('}', brace) > 0)
                || LIST_OR_MACRO.matcher(value).find();
    }

    static boolean isSecretName(String name) {
        String lower = Text.lower(name).replace('-', '_');
        return lower.equals("auth") || lower.endsWith("_auth");
    }

    /** Whether the word, standing free, would be taken out of the text. */
    static boolean isSpecial(String word) {
        if (SEPARATOR.matcher(word).matches() || EXCLUSIONS.matcher(word).matches()) {
            return true;
        }
        Matcher flag = FLAG.matcher(word);
        if (flag.matches() && Option.flag(flag.group(2)).isPresent()) {
            return true;
        }
        return Stream.of(ASSIGNMENT.matcher(word), DASHED.matcher(word))
                .anyMatch(form ->
                        form.matches() && (Option.named(form.group(1)).isPresent() || isSecretName(form.group(1))));
    }

    static String unquoted(String value) {
        String bare = value.length() > 2 && value.endsWith(",") && isQuote(value, value.length() - 2)
                ? value.substring(0, value.length() - 1)
                : value;
        return bare.length() > 1 && isQuote(bare, 0) && isQuote(bare, bare.length() - 1)
                ? bare.substring(1, bare.length() - 1)
                : bare;
    }

    private static boolean isQuote(String text, int index) {
        return Words.QUOTES.indexOf(text.charAt(index)) >= 0;
    }
}
