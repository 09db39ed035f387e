package dev.easel.app.cli;

import static java.util.stream.Collectors.joining;

import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Progress and messages, on standard error, so that standard output holds only results. */
final class Terminal {
    private static final int BAR = 20;

    /** The launcher sets it, since Java cannot tell whether standard error is a terminal. */
    private final boolean interactive = Boolean.getBoolean("easel.terminal");

    private final Set<String> said = new HashSet<>();
    private String last = "";

    /** Other people's text must not steer the terminal. */
    static String printable(String text) {
        return text.replaceAll("[\\p{Cc}&&[^\\n\\t]]", "");
    }

    /** Columns padded to line up. A cell is one line. */
    static String table(List<List<String>> rows) {
        IntUnaryOperator width = column ->
                rows.stream().mapToInt(row -> row.get(column).length()).max().orElse(0);
        int[] widths = IntStream.range(0, rows.isEmpty() ? 0 : rows.get(0).size())
                .map(width)
                .toArray();
        return rows.stream()
                .map(row -> IntStream.range(0, widths.length)
                        .mapToObj(column ->
                                String.format("%-" + Math.max(1, widths[column]) + "s", Text.oneLine(row.get(column))))
                        .collect(joining("  "))
                        .stripTrailing())
                .collect(joining("\n"));
    }

    @SuppressWarnings("SystemConsoleNull")
    boolean canAsk() {
        return interactive && System.console() != null;
    }

    /** Empty when nobody is there to answer. */
    @SuppressWarnings("SystemConsoleNull") // It is null before Java 22, and again from 25.
    Optional<String> ask(String question, boolean hidden) {
        clear();
        return Optional.ofNullable(System.console())
                .filter(any -> interactive)
                .map(console -> hidden
                        ? Optional.ofNullable(console.readPassword("%s ", question))
                                .map(String::new)
                                .orElse("")
                        : console.readLine("%s ", question))
                .map(String::strip)
                .filter(answer -> !answer.isEmpty());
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

    /** For work that the client does itself. */
    Progress asProgress() {
        Cancellation never = new Cancellation();
        return new Progress() {
            @Override
            public void status(String text) {
                progress(text, -1);
            }

            @Override
            public void step(String activity, long done, long total) {
                progress(activity, (double) done / total);
            }

            @Override
            public void warn(String text) {
                say(text);
            }

            @Override
            public Cancellation cancellation() {
                return never;
            }
        };
    }

    void say(String text) {
        clear();
        System.err.println(printable(text));
    }

    void sayOnce(String text) {
        if (said.add(text)) {
            say(text);
        }
    }

    void clear() {
        if (interactive) {
            System.err.print("\r\033[K");
        }
    }
}
