package dev.easel.gallery;

import dev.easel.store.SearchText;
import dev.easel.support.EaselException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Which pictures to list.
 *
 * @param words each must occur in the prompts, the model's name, the tags or the notes
 * @param tag empty for any
 */
public record Search(String words, String tag) {
    public static final Search ALL = new Search("", "");
    private static final int MOST_WORDS = 20;

    /** SQL conditions, each with the value of its one parameter. */
    List<Map.Entry<String, String>> conditions() {
        List<Map.Entry<String, String>> conditions = new ArrayList<>();
        Pattern.compile(" ")
                .splitAsStream(SearchText.fold(words))
                .filter(word -> !word.isEmpty())
                .forEach(word -> conditions.add(Map.entry("searched LIKE ? ESCAPE '!'", SearchText.containing(word))));
        if (conditions.size() > MOST_WORDS) {
            throw EaselException.badInput("bad_request", "A search takes up to %s words.".formatted(MOST_WORDS));
        }
        if (!Remarks.tagOf(tag).isEmpty()) {
            conditions.add(
                    Map.entry("tags LIKE ? ESCAPE '!'", SearchText.containing("\n" + Remarks.tagOf(tag) + "\n")));
        }
        return conditions;
    }
}
