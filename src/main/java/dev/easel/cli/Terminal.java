package dev.easel.cli;

/** Progress and messages, on standard error, so that standard output holds only results. */
final class Terminal {
    private static final int BAR = 20;

    /** The launcher sets it, since Java cannot tell whether standard error is a terminal. */
    private final boolean interactive = Boolean.getBoolean("easel.terminal");

    private String last = "";

    /** Other people's text must not steer the terminal. */
    static String printable(String text) {
        return text.replaceAll("[\\p{Cc}&&[^\\n\\t]]", "");
    }

    /** @param fraction below 0 when it is unknown */
    void progress(String text, double fraction) {
        if (text.equals(last)) {
            return;
        }
        last = text;
        if (interactive) {
            int filled = (int) Math.round(Math.min(1, fraction) * BAR);
            System.err.print(
                    "\r\033[K" + (fraction < 0 ? "" : "[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] ")
                            + printable(text));
        } else {
            System.err.println(printable(text));
        }
    }

    void say(String text) {
        clear();
        System.err.println(printable(text));
    }

    void clear() {
        if (interactive) {
            System.err.print("\r\033[K");
        }
    }
}
