package dev.easel.support;

import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.mozilla.universalchardet.UniversalDetector;
import org.mozilla.universalchardet.prober.Big5Prober;
import org.mozilla.universalchardet.prober.CharsetProber;
import org.mozilla.universalchardet.prober.EUCJPProber;
import org.mozilla.universalchardet.prober.EUCKRProber;
import org.mozilla.universalchardet.prober.GB18030Prober;
import org.mozilla.universalchardet.prober.SJISProber;
import org.mozilla.universalchardet.prober.SingleByteCharsetProber;
import org.mozilla.universalchardet.prober.sequence.Koi8rModel;
import org.mozilla.universalchardet.prober.sequence.Win1251Model;
import org.mozilla.universalchardet.prober.sequence.Win1253Model;

/**
 * Finds the legacy encoding of a text with Mozilla's detector. That alone needs a paragraph. For less, its probers are asked
 * one by one, and only about the encodings in which the text comes out as everyday characters.
 */
final class CodePages {
    static final Charset WESTERN = Charset.forName("windows-1252");

    private static final int SAMPLE = 1 << 16;
    private static final int PARAGRAPH = 200;
    private static final int FEWEST_BYTES = 4;
    /** The probers say nothing before they have counted a few characters, so a short text is fed several times. */
    private static final int FEEDS = 6;

    private static final double LEAST_EVERYDAY = 0.7;
    private static final double EVERYDAY_WEIGHT = 3;
    private static final double CLEAR_LEAD = 0.25;
    private static final double LIKELY = 0.3;
    private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{No}[^\\x00-\\x7f\\p{P}\\p{Z}\\p{Sc}]]++");
    private static final Pattern SOUND_WORD =
            Pattern.compile("(?=[\\p{IsCyrillic}\\p{IsGreek}]++$)(?:\\p{Lu}?\\p{Ll}++|\\p{Lu}++)");
    /** Western languages put neither so many accented letters in a row, nor signs inside words. */
    private static final Pattern NOT_WESTERN = Pattern.compile(
            "[^\\x00-\\x7f\\u00a0\\p{P}]{4}|[¡-¿&&[^«»´·\\u00ad]]\\p{L}(?<=\\p{L}..)|[a-z][¹³¿Ÿ]|œ[^uie]|\\uFFFD");

    private static final Pattern ACCENTED_LATIN =
            Pattern.compile("[A-Za-z][À-ÿ’]|[À-ÿ“‘«¡¿][a-z]{2}|[a-z][”…]|(?<!\\S)[à–—€](?!\\S)");
    private static final Pattern HANGUL_WORDS = Pattern.compile("\\p{IsHangul} \\p{IsHangul}");

    /** The ranges are each standard's punctuation, kana and first level of characters. */
    private static final List<Candidate> CANDIDATES = List.of(
            new Candidate("GB18030", GB18030Prober::new, code -> inRows(code, 0xA1, 0xA3) || inRows(code, 0xB0, 0xD7)),
            new Candidate("EUC-KR", EUCKRProber::new, code -> inRows(code, 0xA1, 0xA3) || inRows(code, 0xB0, 0xC8)),
            new Candidate("Big5", Big5Prober::new, code -> code >= 0xA140 && code <= 0xC67E),
            new Candidate(
                    "windows-31j",
                    SJISProber::new,
                    code -> (code >= 0x8140 && code <= 0x8396) || (code >= 0x889F && code <= 0x9872)),
            new Candidate("EUC-JP", EUCJPProber::new, code -> inRows(code, 0xA1, 0xA5) || inRows(code, 0xB0, 0xCF)),
            new Candidate("windows-1251", () -> new SingleByteCharsetProber(new Win1251Model()), code -> false),
            // These two are so like it in their bytes that they would pass for it.
            new Candidate("KOI8-R", () -> new SingleByteCharsetProber(new Koi8rModel()), code -> false),
            new Candidate("windows-1253", () -> new SingleByteCharsetProber(new Win1253Model()), code -> false));

    private CodePages() {}

    /** @param certain whether no other reading comes close */
    record Guess(Charset charset, boolean certain) {}

    private record Candidate(String name, Supplier<CharsetProber> prober, IntPredicate everyday) {}

    private record Reading(Charset charset, double confidence, double score) {}

    static Guess guess(byte[] whole) {
        byte[] bytes = sample(whole);
        String western = new String(bytes, WESTERN);
        long foreign = western.chars().filter(letter -> letter > 0x7F).count();
        boolean plausible = !NOT_WESTERN.matcher(western).find();
        if (plausible
                && (foreign < 2 || 3 * ACCENTED_LATIN.matcher(western).results().count() > foreign)) {
            return new Guess(WESTERN, true);
        }
        List<Reading> readings = CANDIDATES.stream()
                .flatMap(candidate -> read(candidate, bytes).stream())
                .sorted(Comparator.comparingDouble(Reading::score).reversed())
                .toList();
        boolean likely = foreign >= FEWEST_BYTES && !readings.isEmpty() && readings.get(0).confidence >= LIKELY;
        Optional<Charset> detected = foreign >= PARAGRAPH && !likely ? detect(bytes) : Optional.empty();
        if (detected.isPresent() || readings.isEmpty()) {
            return detected.map(charset -> new Guess(charset, false)).orElse(new Guess(WESTERN, plausible));
        }
        Reading best = readings.get(0);
        boolean clear = readings.size() == 1 || best.score - readings.get(1).score >= CLEAR_LEAD;
        // Capitals in Windows-1251 are small letters in KOI8-R.
        return new Guess(best.charset, likely && clear && !best.charset.name().equals("KOI8-R"));
    }

    private static Optional<Reading> read(Candidate candidate, byte[] bytes) {
        // Windows extends both of these.
        Charset charset = Charset.forName(
                candidate.name.replace("EUC-KR", "x-windows-949").replace("Big5", "x-windows-950"));
        String text = new String(bytes, charset);
        double everyday = charset.newEncoder().maxBytesPerChar() == 1
                ? shareOfSoundWords(text)
                : text.codePoints()
                        .filter(letter -> letter > 0x7F)
                        .map(letter -> candidate.everyday.test(codeOf(letter, charset)) ? 1 : 0)
                        .average()
                        .orElse(0);
        if (everyday < LEAST_EVERYDAY) {
            return Optional.empty();
        }
        CharsetProber prober = candidate.prober.get();
        for (int feed = 0; feed < (bytes.length < SAMPLE / FEEDS ? FEEDS : 1); feed++) {
            prober.handleData(bytes, 0, bytes.length);
        }
        double confidence = prober.getState() == CharsetProber.ProbingState.NOT_ME ? 0 : prober.getConfidence();
        // Of these languages, only Korean puts spaces between its words.
        double spacing = everyday == 1 && HANGUL_WORDS.matcher(text).find() ? 2 * CLEAR_LEAD : 0;
        return Optional.of(
                new Reading(charset, confidence + spacing, confidence + spacing + EVERYDAY_WEIGHT * everyday));
    }

    private static double shareOfSoundWords(String text) {
        return WORD.matcher(text)
                .results()
                .filter(word ->
                        word.group().length() > 1 && word.group().chars().anyMatch(letter -> letter > 0x7F))
                .mapToInt(word -> SOUND_WORD.matcher(word.group()).matches() ? 1 : 0)
                .average()
                .orElse(0);
    }

    private static Optional<Charset> detect(byte[] bytes) {
        UniversalDetector detector = new UniversalDetector();
        detector.handleData(bytes, 0, bytes.length);
        detector.dataEnd();
        return Optional.ofNullable(detector.getDetectedCharset())
                .filter(Charset::isSupported)
                .map(Charset::forName);
    }

    /** From the line of the first byte that is not ASCII, and ending with a line break. */
    private static byte[] sample(byte[] bytes) {
        int start = 0;
        for (int at = 0; at < bytes.length && bytes[at] >= 0; at++) {
            start = bytes[at] == '\n' || at - start > PARAGRAPH ? at : start;
        }
        int length = Math.min(bytes.length - start, SAMPLE);
        byte[] sample = Arrays.copyOfRange(bytes, start, start + length + 1);
        sample[length] = '\n';
        return sample;
    }

    private static int codeOf(int letter, Charset charset) {
        byte[] code = Character.toString(letter).getBytes(charset);
        return code.length == 2 ? (code[0] & 0xFF) << 8 | (code[1] & 0xFF) : 0;
    }

    private static boolean inRows(int code, int first, int last) {
        return code >> 8 >= first && code >> 8 <= last && (code & 0xFF) > 0xA0;
    }
}
