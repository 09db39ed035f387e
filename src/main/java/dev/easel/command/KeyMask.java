package dev.easel.command;

import java.util.regex.Pattern;

/** Hides keys that were typed into a command. It errs on the side of hiding, and so works on broken commands too. */
public final class KeyMask {
    public static final String HIDDEN = "********";

    private static final Pattern KEY =
            Pattern.compile("(?i)((?<![a-z0-9])auth[=＝]|(?:--|[—–])(?:[a-z0-9]{1,30}[_-]){0,3}auth[\\s\\p{Z}]++)"
                    + "(?:[\"“”„‟][^\"“”„‟\\n]{0,2000}+[\"“”„‟]|[^\\s\\p{Z}]++)");

    private KeyMask() {}

    public static String mask(String text) {
        return KEY.matcher(text).replaceAll("$1" + HIDDEN);
    }
}
