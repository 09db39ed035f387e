package dev.easel.data.gallery;

import static java.util.stream.Collectors.joining;

import dev.easel.data.store.Database;
import java.util.List;
import java.util.Optional;

/** Narrows a search on SQLite by its trigram index. PostgreSQL's planner takes its own index unasked. */
record SearchIndex(Database database) {
    /** With more, reading the newest pictures fills a page sooner. */
    private static final int MOST_CANDIDATES = 2000;

    /** The ids of everyone's pictures that may have all those words. Empty where the index does not help. */
    Optional<List<String>> candidates(List<String> words) {
        String query = words.stream()
                .filter(word -> word.codePointCount(0, word.length()) >= 3 && word.indexOf(0) < 0)
                .map(word -> '"' + word.replace("\"", "\"\"") + '"')
                .collect(joining(" "));
        if (query.isEmpty() || database.isShared()) {
            return Optional.empty();
        }
        List<String> ids = database.texts(
                "SELECT id FROM image_numbers WHERE number IN (SELECT rowid FROM image_search WHERE searched MATCH ? LIMIT ?)",
                query,
                MOST_CANDIDATES + 1);
        return Optional.of(ids).filter(found -> found.size() <= MOST_CANDIDATES);
    }
}
