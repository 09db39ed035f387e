package dev.easel.data.gallery;

import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import jakarta.inject.Singleton;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Finds the pictures that are too old, or past their owner's share of the disk: oldest first, and none with a tag or a note. */
@Singleton
public final class Retention {
    private static final int ROWS_IN_A_PAGE = 200;

    private final Database database;
    private final Unfinished jobs;

    /** The jobs whose pictures are not yet delivered, and stay. */
    public interface Unfinished {
        List<String> unfinished(String owner);
    }

    private record Row(String id, String job, long bytes) {}

    public Retention(Database database, Unfinished jobs) {
        this.database = database;
        this.jobs = jobs;
    }

    /** How many pictures each owner has. */
    public List<Map.Entry<String, Integer>> owners() {
        return new Inventory(database.jdbi()).owners();
    }

    public List<String> olderThan(String owner, Instant time, int most) {
        return oldestFirst(owner, Ids.firstAt(time)).limit(most).map(Row::id).toList();
    }

    public long bytesOf(String owner) {
        return database.number("SELECT coalesce(sum(bytes), 0) FROM images WHERE owner = ?", owner);
    }

    /**
     * Those that must go for the rest to fit.
     *
     * @param sparedJob its pictures have only just been delivered, and stay even if they alone are too large
     */
    public List<String> beyond(String owner, long mostBytes, String sparedJob, int most) {
        List<String> ids = new ArrayList<>();
        long excess = bytesOf(owner) - mostBytes;
        if (excess > 0) {
            Iterator<Row> rows = oldestFirst(owner, Ids.NEWEST)
                    .filter(row -> !row.job.equals(sparedJob))
                    .iterator();
            while (excess > 0 && ids.size() < most && rows.hasNext()) {
                Row row = rows.next();
                ids.add(row.id);
                excess -= row.bytes;
            }
        }
        return ids;
    }

    /** The job that drew the owner's newest picture. */
    public String lastJobOf(String owner) {
        return database.text("SELECT job FROM images WHERE owner = ? ORDER BY id DESC LIMIT 1", owner)
                .orElse("");
    }

    /** Jobs are read after each page, so that none of its pictures can be of a job that began in between. */
    private Stream<Row> oldestFirst(String owner, String before) {
        return Stream.iterate(
                        page(owner, "", before),
                        page -> !page.isEmpty(),
                        page -> page(owner, page.get(page.size() - 1).id, before))
                .flatMap(page -> {
                    List<String> unfinished = jobs.unfinished(owner);
                    return page.stream().filter(row -> !unfinished.contains(row.job));
                });
    }

    private List<Row> page(String owner, String after, String before) {
        return database.list(
                "SELECT id, job, bytes FROM images WHERE owner = ? AND id > ? AND id < ? AND %s ORDER BY id LIMIT ?"
                        .formatted(Gallery.UNMARKED),
                (row, context) -> new Row(row.getString(1), row.getString(2), row.getLong(3)),
                owner,
                after,
                before,
                ROWS_IN_A_PAGE);
    }
}
