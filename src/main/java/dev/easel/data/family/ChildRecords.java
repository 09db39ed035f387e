package dev.easel.data.family;

import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** Children's refusals and deleted pictures, each kept for a time. A picture lies in its row, so that no link opens it. */
@Singleton
public final class ChildRecords {
    private final Database database;
    private final Clock clock;

    public enum Kind {
        DELETED(7),
        REFUSED(30);

        private final int days;

        Kind(int days) {
            this.days = days;
        }
    }

    /**
     * @param words a deleted picture's, or the command that was refused
     * @param reason empty for a deleted picture
     */
    public record Entry(String id, Instant created, String words, String reason) {}

    public ChildRecords(Database database, Clock clock) {
        this.database = database;
        this.clock = clock;
    }

    /** @param source the picture or the job's step that it is about, which is recorded once */
    public void add(Kind kind, String child, String source, String words, String reason, byte @Nullable [] jpeg) {
        database.useDurableTransaction(handle -> handle.createUpdate(
                        "INSERT INTO child_records (id, source, owner, kind, created, words, reason, picture) VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING")
                .bind(0, Ids.next())
                .bind(1, source)
                .bind(2, child)
                .bind(3, kind.name())
                .bind(4, clock.millis())
                // PostgreSQL takes no NUL in a text.
                .bind(5, words.replace('\0', ' '))
                .bind(6, reason)
                .bind(7, jpeg)
                .execute());
    }

    /** Newest first. */
    public Page<Entry> list(Kind kind, String child, String before, int limit) {
        return Page.of(
                database.list(
                        "SELECT id, created, words, reason FROM child_records WHERE owner = ? AND kind = ? AND created > ? AND id < ? ORDER BY id DESC LIMIT ?",
                        (row, context) -> new Entry(
                                row.getString(1),
                                Instant.ofEpochMilli(row.getLong(2)),
                                row.getString(3),
                                row.getString(4)),
                        child,
                        kind.name(),
                        oldest(kind),
                        before,
                        limit + 1),
                limit,
                Entry::id);
    }

    public int count(Kind kind, String child) {
        return database.jdbi()
                .withHandle(handle -> handle.select(
                                "SELECT count(*) FROM child_records WHERE owner = ? AND kind = ? AND created > ?",
                                child,
                                kind.name(),
                                oldest(kind))
                        .mapTo(int.class)
                        .one());
    }

    /** A deleted picture, as a JPEG. */
    public Optional<byte[]> picture(String child, String id) {
        return database.jdbi()
                .withHandle(handle -> handle.select(
                                "SELECT picture FROM child_records WHERE id = ? AND owner = ? AND created > ?",
                                id,
                                child,
                                oldest(Kind.DELETED))
                        .mapTo(byte[].class)
                        .findOne());
    }

    public void eraseExpired() {
        int erased = Stream.of(Kind.values())
                .mapToInt(kind -> database.execute(
                        "DELETE FROM child_records WHERE kind = ? AND created <= ?", kind.name(), oldest(kind)))
                .sum();
        if (erased > 0) {
            database.rowsWereErased();
        }
    }

    /** Gives one user's records to another. */
    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE child_records SET owner = ? WHERE owner = ?", to, from);
    }

    private long oldest(Kind kind) {
        return clock.instant().minus(Duration.ofDays(kind.days)).toEpochMilli();
    }
}
