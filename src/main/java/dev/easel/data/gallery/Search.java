package dev.easel.data.gallery;

import dev.easel.base.EaselException;
import dev.easel.data.store.SearchText;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Which pictures to list.
 *
 * @param words each must occur in the prompts, the model's name, the tags or the notes
 * @param tag empty for any
 * @param lowest score; -1 to include the pictures that have none
 */
public record Search(String words, String tag, int lowest, int highest, SortOrder order) {
    public static final Search ALL = new Search("", "");
    private static final int MOST_WORDS = 20;

    public Search(String words, String tag) {
        this(words, tag, -1, 100, SortOrder.NEWEST);
    }

    public Search withoutWords() {
        return new Search("", tag, lowest, highest, order);
    }

    List<String> foldedWords() {
        return Pattern.compile(" ")
                .splitAsStream(SearchText.fold(words))
                .filter(word -> !word.isEmpty())
                .toList();
    }

    /** SQL conditions, each with the value of its one parameter. */
    List<Map.Entry<String, Object>> conditions() {
        List<Map.Entry<String, Object>> conditions = new ArrayList<>();
        foldedWords()
                .forEach(word -> conditions.add(Map.entry("searched LIKE ? ESCAPE '!'", SearchText.containing(word))));
        if (conditions.size() > MOST_WORDS) {
            throw EaselException.badInput("bad_request", "A search takes up to %s words.".formatted(MOST_WORDS));
        }
        if (!Remarks.tagOf(tag).isEmpty()) {
            conditions.add(
                    Map.entry("tags LIKE ? ESCAPE '!'", SearchText.containing("\n" + Remarks.tagOf(tag) + "\n")));
        }
        if (lowest >= 0 || highest < 100) {
            conditions.add(Map.entry("score >= ?", Math.max(0, lowest)));
            conditions.add(Map.entry("score <= ?", highest));
        }
        return conditions;
    }
}
