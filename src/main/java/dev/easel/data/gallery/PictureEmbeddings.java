package dev.easel.data.gallery;

import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Rows;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * What each picture shows, as a vector in eight bits. A search takes a shortlist by the vectors' signs alone, and ranks that by
 * the cosine. The database deletes a row with its picture.
 */
@Singleton
public final class PictureEmbeddings {
    private static final int SHORTLIST = 400;

    private final Database database;
    private final SignsInMemory memory;
    private final SignsInPgvector pgvector;

    public record Match(String id, double cosine) {}

    public PictureEmbeddings(Database database) {
        this.database = database;
        memory = new SignsInMemory(database);
        pgvector = new SignsInPgvector(database);
    }

    /** Builds pgvector's index where it can, which takes minutes for a large gallery. Searches do without it until then. */
    public void prepare() {
        pgvector.prepare();
    }

    /** The pictures between the two ids that have no row yet, newest first. */
    public List<String> missing(String after, String before, int most) {
        return database.texts(
                "SELECT id FROM images WHERE id > ? AND id < ? AND NOT EXISTS (SELECT 1 FROM embeddings WHERE embeddings.id = images.id) ORDER BY id DESC LIMIT ?",
                after,
                before,
                most);
    }

    /**
     * Does nothing for a picture that is gone or has a row.
     *
     * @param vector null for one that is never to be found so
     */
    public void put(String id, float @Nullable [] vector) {
        database.jdbi()
                .useHandle(handle -> handle.createUpdate(
                                "INSERT INTO embeddings (id, owner, added, signs, vector) SELECT id, owner, ?, ?, ? FROM images WHERE id = ? %s ON CONFLICT DO NOTHING"
                                        .formatted(database.isShared() ? "FOR KEY SHARE" : ""))
                        .bind(0, Ids.next())
                        .bind(1, vector == null ? null : SignsInMemory.hexOf(vector))
                        .bind(2, vector == null ? null : inBytes(vector))
                        .bind(3, id)
                        .execute());
    }

    public Optional<float[]> of(String owner, String id) {
        return Optional.ofNullable(vectorsOf(owner, List.of(id)).get(id)).map(bytes -> {
            float[] vector = new float[bytes.length];
            for (int index = 0; index < bytes.length; index++) {
                vector[index] = bytes[index];
            }
            return vector;
        });
    }

    public boolean hasAny(String owner) {
        return !database.texts("SELECT id FROM embeddings WHERE owner = ? LIMIT 1", owner)
                .isEmpty();
    }

    /** The owner's few hundred pictures that are most like the vector, the best first. */
    public List<Match> nearest(String owner, float[] vector) {
        String signs = SignsInMemory.hexOf(vector);
        while (true) {
            List<String> ids =
                    pgvector.nearest(owner, signs, SHORTLIST).orElseGet(() -> memory.nearest(owner, signs, SHORTLIST));
            Map<String, byte[]> vectors = vectorsOf(owner, ids);
            // Deleted pictures must not crowd the others off the shortlist.
            if (!memory.forget(
                    owner, ids.stream().filter(id -> !vectors.containsKey(id)).toList())) {
                return vectors.entrySet().stream()
                        .map(entry -> new Match(entry.getKey(), cosine(vector, entry.getValue())))
                        .sorted(Comparator.comparingDouble(Match::cosine)
                                .thenComparing(Match::id)
                                .reversed())
                        .toList();
            }
        }
    }

    /** Those of the pictures that pass the search's tag and scores, and that its words do not find already. */
    public List<String> besideExact(Search search, List<String> ids) {
        List<Map.Entry<String, Object>> filters = search.withoutWords().conditions();
        List<Map.Entry<String, Object>> words = new Search(search.words(), "").conditions();
        List<Object> values = new ArrayList<>(ids);
        Stream.concat(filters.stream(), words.stream()).forEach(condition -> values.add(condition.getValue()));
        return ids.isEmpty()
                ? ids
                : database.texts(
                        "SELECT id FROM images WHERE id IN (%s) AND %s AND NOT (%s)"
                                .formatted(places(ids), all(filters, "TRUE"), all(words, "FALSE")),
                        values.toArray());
    }

    static void copy(String id, Handle from, Handle to) {
        from.select("SELECT * FROM embeddings WHERE id = ?", id)
                .mapToMap()
                .forEach(row -> Rows.insert(to, "embeddings", row));
    }

    private static String all(List<Map.Entry<String, Object>> conditions, String ifNone) {
        return conditions.isEmpty()
                ? ifNone
                : String.join(
                        " AND ", conditions.stream().map(Map.Entry::getKey).toList());
    }

    static String places(List<String> ids) {
        return String.join(", ", Collections.nCopies(ids.size(), "?"));
    }

    /** The owner is compared here, since in the query it would lead SQLite to read all their rows. */
    private Map<String, byte[]> vectorsOf(String owner, List<String> ids) {
        Map<String, byte[]> vectors = new HashMap<>();
        if (!ids.isEmpty()) {
            database.jdbi()
                    .useHandle(handle -> handle.select(
                                    "SELECT id, owner, vector FROM embeddings WHERE id IN (%s) AND vector IS NOT NULL"
                                            .formatted(places(ids)),
                                    ids.toArray())
                            .reduceResultSet(vectors, (found, row, context) -> {
                                if (row.getString(2).equals(owner)) {
                                    found.put(row.getString(1), row.getBytes(3));
                                }
                                return found;
                            }));
        }
        return vectors;
    }

    private static byte[] inBytes(float[] vector) {
        float largest = Float.MIN_NORMAL;
        for (float value : vector) {
            largest = Math.max(largest, Math.abs(value));
        }
        byte[] bytes = new byte[vector.length];
        for (int index = 0; index < bytes.length; index++) {
            bytes[index] = (byte) Math.round(vector[index] / largest * Byte.MAX_VALUE);
        }
        return bytes;
    }

    private static double cosine(float[] first, byte[] second) {
        float product = 0;
        float firstSquares = 0;
        int secondSquares = 0;
        for (int index = 0; index < Math.min(first.length, second.length); index++) {
            product += first[index] * second[index];
            firstSquares += first[index] * first[index];
            secondSquares += second[index] * second[index];
        }
        return product / Math.max(Double.MIN_NORMAL, Math.sqrt((double) firstSquares * secondSquares));
    }
}
