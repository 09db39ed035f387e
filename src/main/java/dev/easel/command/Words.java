package dev.easel.command;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Splits text at white space, but not inside double quotes, template forms or tags. It takes linear time. */
final class Words {
    static final String QUOTES = "\"“”„‟";

    /** @param startsLine whether a line break stood before it */
    record Word(String text, boolean startsLine) {}

    private final String text;
    /** For each index that opens a span, the index of the span's last character; else 0. */
    private final int[] spanEnds;

    private Words(String text) {
        this.text = text;
        spanEnds = new int[text.length()];
        pairBraces();
        pairWithinLines();
    }

    static List<Word> split(String text) {
        return new Words(text).split();
    }

    private List<Word> split() {
        List<Word> words = new ArrayList<>();
        boolean startsLine = false;
        int at = 0;
        while (at < text.length()) {
            if (Recognition.isSpace(text.charAt(at))) {
                startsLine |= text.charAt(at++) == '\n';
                continue;
            }
            int start = at;
            while (at < text.length() && !Recognition.isSpace(text.charAt(at))) {
                at = Math.max(at, spanEnds[at]) + 1;
            }
            words.add(new Word(text.substring(start, at), startsLine));
            startsLine = false;
        }
        return words;
    }

    private void pairBraces() {
        Deque<Integer> open = new ArrayDeque<>();
        for (int at = 0; at < text.length(); at++) {
            if (at > 0 && text.charAt(at - 1) == '\\') {
                continue;
            }
            if (text.charAt(at) == '{') {
                open.push(at);
            } else if (text.charAt(at) == '}' && !open.isEmpty()) {
                spanEnds[open.pop()] = at;
            }
        }
    }

    /** Going backwards, the nearest closing mark of each kind is always at hand. */
    private void pairWithinLines() {
        int quote = 0;
        int angle = 0;
        int arguments = 0;
        for (int at = text.length() - 1; at >= 0; at--) {
            char letter = text.charAt(at);
            if (letter == '\n') {
                quote = 0;
                angle = 0;
                arguments = 0;
            } else if (QUOTES.indexOf(letter) >= 0) {
                // After a digit the mark means inches.
                spanEnds[at] = at > 0 && Character.isDigit(text.charAt(at - 1)) ? 0 : quote;
                quote = at;
            } else if (letter == '>') {
                angle = at;
            } else if (text.regionMatches(true, at, "<lora:", 0, 6) || text.startsWith("<[", at)) {
                spanEnds[at] = angle;
            } else if (text.startsWith(")__", at)) {
                arguments = at;
            } else if (letter == '(') {
                spanEnds[at] = at > 0 && !Recognition.isSpace(text.charAt(at - 1)) ? arguments : 0;
                arguments = 0;
            }
        }
    }
}
