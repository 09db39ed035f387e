package dev.easel.gallery;

import dev.easel.store.Database;
import dev.easel.store.Ids;
import jakarta.inject.Singleton;
import java.time.Instant;
import java.util.List;
import org.jdbi.v3.core.Jdbi;

/** Deletes pictures that are too old, or past their owner's share of the disk. */
@Singleton
public final class Retention {
    private final Jdbi jdbi;
    private final Gallery gallery;

    public Retention(Database database, Gallery gallery) {
        jdbi = database.jdbi();
        this.gallery = gallery;
    }

    private record Row(String owner, String id, long bytes) {}

    public void deleteBefore(Instant time) {
        rows("id < ?", Ids.firstAt(time)).forEach(row -> gallery.delete(row.owner, row.id));
    }

    /**
     * Deletes the owner's oldest pictures until the rest fit.
     *
     * @param sparedJob its pictures have only just been delivered, and stay even if they alone are too large
     * @return how many went
     */
    public int trim(String owner, long mostBytes, String sparedJob) {
        long used = jdbi.withHandle(
                handle -> handle.select("SELECT coalesce(sum(bytes), 0) FROM images WHERE owner = ?", owner)
                        .mapTo(long.class)
                        .one());
        int deleted = 0;
        while (used > mostBytes) {
            List<Row> oldest = rows(
                    "owner = ? AND job <> ? AND job NOT IN (SELECT id FROM jobs WHERE status IN ('QUEUED', 'RUNNING')) ORDER BY id LIMIT 1",
                    owner,
                    sparedJob);
            if (oldest.isEmpty()) {
                break;
            }
            used -= oldest.get(0).bytes;
            deleted += gallery.delete(owner, oldest.get(0).id) ? 1 : 0;
        }
        return deleted;
    }

    private List<Row> rows(String where, Object... values) {
        return jdbi.withHandle(handle -> handle.select("SELECT owner, id, bytes FROM images WHERE " + where, values)
                .map((row, context) -> new Row(row.getString(1), row.getString(2), row.getLong(3)))
                .list());
    }
}
