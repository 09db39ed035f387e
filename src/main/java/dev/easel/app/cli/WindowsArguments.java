package dev.easel.app.cli;

import java.util.ArrayList;
import java.util.List;

/** Java on Windows loses an argument's letters that the ANSI code page lacks, so {@code easel.cmd} puts the line into a variable. */
final class WindowsArguments {

    static final String VARIABLE = "_EASEL_ARGUMENTS";

    private WindowsArguments() {}

    /** By the rules of Microsoft's C runtime: backslashes count only before a quote, and two quotes within quotes are one. */
    static List<String> split(String line) {
        List<String> arguments = new ArrayList<>();
        StringBuilder word = new StringBuilder();
        boolean begun = false;
        boolean quoted = false;
        int backslashes = 0;
        for (int at = 0; at < line.length(); at++) {
            char next = line.charAt(at);
            if (next == '"') {
                word.setLength(word.length() - (backslashes + 1) / 2);
                if (backslashes % 2 == 1) {
                    word.append(next);
                } else if (quoted && line.startsWith("\"\"", at)) {
                    word.append(line.charAt(++at));
                } else {
                    quoted = !quoted;
                }
                begun = true;
            } else if (quoted || (next != ' ' && next != '\t')) {
                word.append(next);
                begun = true;
            } else if (begun) {
                arguments.add(word.toString());
                word.setLength(0);
                begun = false;
            }
            backslashes = next == '\\' ? backslashes + 1 : 0;
        }
        if (begun) {
            arguments.add(word.toString());
        }
        return arguments;
    }
}
