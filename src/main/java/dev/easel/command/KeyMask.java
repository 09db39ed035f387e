package dev.easel.command;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Hides keys that were typed into a command. It errs on the side of hiding, and so works on broken commands too. */
public final class KeyMask {
    public static final String HIDDEN = "********";

    private static final Pattern KEY = Pattern.compile(
            "(?i)((?<![a-z0-9])auth(?:=|[\\s\\p{Z}]++=[\\s\\p{Z}]*+)|(?:--|[—–]|(?<![a-z0-9])-)(?:[a-z0-9]{1,30}[_-]){0,3}auth[\\s\\p{Z}]++)"
                    + "(?:[\"“”„‟「」][^\"“”„‟「」\\n]{0,2000}+[\"“”„‟「」]|[^\\s\\p{Z}]++)");

    /** A download's address may carry its key as a password or in the query, and may be typed without a scheme. */
    private static final Pattern ADDRESS = Pattern.compile("[:/][^\\s\\p{Z}]++");

    private static final Pattern KEY_IN_ADDRESS = Pattern.compile(
            "(?i)(://(?=[^/?#]*@)|[?&;](?:[\\w-]{0,30}(?:token|key|secret|signature|password|credential|auth)|sig)=)"
                    + "(?:(?<=/)[^/?#]*(?=@)|[^&#]++)");

    private KeyMask() {}

    private static String withoutKeys(String text) {
        StringBuilder masked = new StringBuilder();
        int at = 0;
        for (Matcher key = KEY.matcher(Syntax.folded(text)); key.find(); at = key.end()) {
            masked.append(text, at, key.end(1)).append(HIDDEN);
        }
        return masked.append(text, at, text.length()).toString();
    }

    public static String mask(String text) {
        return ADDRESS.matcher(withoutKeys(text))
                .replaceAll(address -> Matcher.quoteReplacement(
                        KEY_IN_ADDRESS.matcher(address.group()).replaceAll("$1" + HIDDEN)));
    }
}
