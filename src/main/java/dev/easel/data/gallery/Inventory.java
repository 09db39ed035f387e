package dev.easel.data.gallery;

import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.data.store.PromptKey;
import dev.easel.data.store.Rows;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** Which pictures a database has, and whose they are. It opens no file, so it also serves a backup's copy. */
public final class Inventory {
    /** The tables that {@link #copyTo} looks after. */
    public static final Set<String> TABLES = Set.of("images", "embeddings", "loose_files");

    private final Jdbi jdbi;

    public Inventory(Jdbi jdbi) {
        this.jdbi = jdbi;
    }

    /** The owner of each picture, by its id, oldest first. */
    public Map<String, String> all() {
        Map<String, String> owners = new LinkedHashMap<>();
        jdbi.useHandle(handle -> handle.select("SELECT id, owner FROM images ORDER BY id")
                .map((row, context) -> Map.entry(row.getString(1), row.getString(2)))
                .forEach(row -> owners.put(row.getKey(), row.getValue())));
        return owners;
    }

    /** How many pictures each owner has. */
    public List<Map.Entry<String, Integer>> owners() {
        return jdbi.withHandle(handle -> handle.select("SELECT owner, count(*) FROM images GROUP BY owner")
                .map((row, context) -> Map.entry(row.getString(1), row.getInt(2)))
                .list());
    }

    public boolean has(String id) {
        return exists("id = ?", id);
    }

    public boolean hasOneDrawnFrom(String owner, String prompt) {
        return exists("owner = ? AND prompt_key = ?", owner, PromptKey.of(prompt));
    }

    /** The details of each of the job's pictures, by its id. */
    public Map<String, JsonNode> detailsOf(String job) {
        return jdbi.withHandle(handle -> handle.select("SELECT id, details FROM images WHERE job = ?", job)
                .map((row, context) -> Map.entry(row.getString(1), Json.parse(row.getString(2))))
                .collect(toMap(Map.Entry::getKey, Map.Entry::getValue)));
    }

    /**
     * Copies each row that the other lacks.
     *
     * @param copyFiles gets such a picture's id first. False leaves the picture out
     * @param done is told of each picture that the other has
     */
    public void copyTo(Inventory other, Predicate<String> copyFiles, Runnable done) {
        jdbi.useHandle(from -> Rows.forEach(from, "images", row -> {
            String id = String.valueOf(row.get("id"));
            if (!other.has(id)) {
                if (!copyFiles.test(id)) {
                    return;
                }
                other.jdbi.useTransaction(to -> {
                    Rows.insert(to, "images", row);
                    PictureEmbeddings.copy(id, from, to);
                });
            }
            done.run();
        }));
    }

    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE images SET owner = ? WHERE owner = ?", to, from);
        transaction.execute("UPDATE embeddings SET owner = ? WHERE owner = ?", to, from);
        transaction.execute("UPDATE deleted_images SET owner = ? WHERE owner = ?", to, from);
    }

    private boolean exists(String condition, Object... values) {
        return jdbi.withHandle(
                handle -> !Rows.texts(handle, "SELECT id FROM images WHERE " + condition + " LIMIT 1", values)
                        .isEmpty());
    }
}
