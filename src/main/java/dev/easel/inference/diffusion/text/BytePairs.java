package dev.easel.inference.diffusion.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Byte-pair encoding (Sennrich et al., 2016), over bytes that are spelt as in GPT-2. */
final class BytePairs {
    private static final char[] BYTE_LETTERS = byteLetters();

    private record Pair(int rank, int left, int right, int length) {}

    private final Map<String, Integer> ranks = new HashMap<>();

    /** @param merges each as its two parts with a space between, the first to be applied first */
    BytePairs(Stream<String> merges) {
        merges.filter(line -> !line.startsWith("#version") && !line.isBlank())
                .forEach(line -> ranks.putIfAbsent(line.strip(), ranks.size()));
    }

    int size() {
        return ranks.size();
    }

    /** What the merges make. */
    Stream<String> results() {
        return ranks.keySet().stream().map(merge -> merge.replace(" ", ""));
    }

    static Stream<String> alphabet() {
        return IntStream.range(0, BYTE_LETTERS.length).mapToObj(unit -> String.valueOf(BYTE_LETTERS[unit]));
    }

    /**
     * The tokens of one word.
     *
     * @param suffix marks the last byte
     */
    List<String> split(String word, String suffix) {
        List<String> parts = new ArrayList<>();
        for (byte unit : word.getBytes(UTF_8)) {
            parts.add(String.valueOf(BYTE_LETTERS[unit & 0xFF]));
        }
        parts.set(parts.size() - 1, parts.get(parts.size() - 1) + suffix);
        return merged(parts, (left, right) -> ranks.getOrDefault(left + " " + right, -1));
    }

    /**
     * Joins neighbours, the lowest rank first. A queue keeps this fast for scripts without spaces, where a word may be a whole prompt.
     *
     * @param ranks negative for two that do not join
     */
    static List<String> merged(List<String> parts, ToIntBiFunction<String, String> ranks) {
        int count = parts.size();
        int[] previous = IntStream.range(-1, count).toArray();
        int[] next = IntStream.rangeClosed(1, count).toArray();
        Queue<Pair> pairs =
                new PriorityQueue<>(Comparator.comparingInt(Pair::rank).thenComparingInt(Pair::left));
        IntStream.range(1, count).forEach(right -> offer(pairs, parts, ranks, right - 1, right));
        for (Pair pair = pairs.poll(); pair != null; pair = pairs.poll()) {
            String left = parts.get(pair.left);
            String right = parts.get(pair.right);
            boolean outdated = left.isEmpty() || right.isEmpty() || left.length() + right.length() != pair.length;
            if (!outdated) {
                parts.set(pair.left, left + right);
                parts.set(pair.right, "");
                next[pair.left] = next[pair.right];
                previous[next[pair.left]] = pair.left;
                offer(pairs, parts, ranks, previous[pair.left], pair.left);
                offer(pairs, parts, ranks, pair.left, next[pair.left]);
            }
        }
        parts.removeIf(String::isEmpty);
        return parts;
    }

    private static void offer(
            Queue<Pair> pairs, List<String> parts, ToIntBiFunction<String, String> ranks, int left, int right) {
        if (left >= 0 && right < parts.size()) {
            int rank = ranks.applyAsInt(parts.get(left), parts.get(right));
            if (rank >= 0) {
                pairs.add(new Pair(
                        rank,
                        left,
                        right,
                        parts.get(left).length() + parts.get(right).length()));
            }
        }
    }

    /** Printable bytes stand for themselves; the others take the letters from 256 on. */
    private static char[] byteLetters() {
        char[] letters = new char[256];
        char spare = 256;
        for (char unit = 0; unit < 256; unit++) {
            boolean printable = (unit > ' ' && unit <= '~') || (unit >= 161 && unit != 173);
            letters[unit] = printable ? unit : spare++;
        }
        return letters;
    }
}
