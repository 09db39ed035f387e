package dev.easel.job.filter;

import static java.util.stream.Collectors.joining;

import dev.easel.base.Text;
import dev.easel.data.store.SearchText;
import dev.easel.settings.valves.FilterLevel;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The words and phrases of {@value #FILE}, which are refused with or without an LLM. */
final class WordList {
    static final String FILE = "filter-words.txt";

    private static final Pattern HAN = Pattern.compile("\\p{IsHan}");
    private static final Pattern UNSEEN = Pattern.compile("\\p{Cf}");
    private static final Pattern BRACKETS = Pattern.compile("[()\\[\\]\\\\]");
    private static final Pattern NO_LETTERS = Pattern.compile("[^\\p{L}\\p{N}]+");

    private final Pattern allowed;
    private final Map<Objection, Pattern> refused = new EnumMap<>(Objection.class);

    WordList(String text) {
        Sections sections = Sections.read(FILE, text);
        allowed = patternOf(sections.allowed());
        sections.refused().forEach((objection, lines) -> refused.put(objection, patternOf(lines)));
    }

    Optional<Objection> objectionTo(String prompt, FilterLevel level) {
        // Emphasis may stand between two words or inside one.
        String text = allowed.matcher(
                        plain(prompt) + " , " + plain(BRACKETS.matcher(prompt).replaceAll("")))
                .replaceAll(",");
        return refused.entrySet().stream()
                .filter(entry -> entry.getKey().holdsAt(level)
                        && entry.getValue().matcher(text).find())
                .map(Map.Entry::getKey)
                .findFirst();
    }

    private static String plain(String text) {
        return NO_LETTERS
                .matcher(SearchText.fold(UNSEEN.matcher(text).replaceAll("")))
                .replaceAll(" ");
    }

    private static Pattern patternOf(List<String> lines) {
        List<String> entries = lines.stream()
                .flatMap(line -> Stream.of(line.split("[,;，、\\t]")))
                .toList();
        // Chinese has no spaces to tell where a word ends, also where it meets another script.
        return Pattern.compile("(?<![\\p{L}&&\\P{IsHan}])(?:%s)(?![\\p{L}&&\\P{IsHan}])|%s"
                .formatted(anyOf(entries, false), anyOf(entries, true)));
    }

    private static String wordPattern(String word) {
        return Stream.of(word.split("\\*", -1)).map(WordList::plain).collect(joining("\\p{L}{0,20}"));
    }

    private static String anyOf(List<String> entries, boolean han) {
        return Stream.concat(
                        Stream.of("(?!)"),
                        entries.stream()
                                .filter(entry -> !plain(entry).isBlank()
                                        && HAN.matcher(entry).find() == han)
                                .map(entry -> Stream.of(Text.oneLine(entry).split(" "))
                                        .map(WordList::wordPattern)
                                        .collect(joining(" "))))
                .collect(joining("|"));
    }
}
