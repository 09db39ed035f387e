package dev.easel.data.gallery;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.data.store.Database;
import java.util.List;
import org.jdbi.v3.core.Handle;

/** A picture that is gone, until its words have been erased from the other tables too. */
public record DeletedPicture(String id, String job, String owner, JsonNode details) {
    /** A page of them. Empty texts give the first. */
    public static List<DeletedPicture> after(Database database, String id, String job, int limit) {
        return select(database, "(id, job) > (?, ?) ORDER BY id, job LIMIT ?", id, job, limit);
    }

    public static List<DeletedPicture> withId(Database database, String id) {
        return select(database, "id = ?", id);
    }

    /** False when another transaction has taken it. */
    public boolean take(Handle transaction) {
        return transaction.execute("DELETE FROM deleted_images WHERE id = ? AND job = ?", id, job) > 0;
    }

    public String detail(String name) {
        return details.path(name).asText();
    }

    private static List<DeletedPicture> select(Database database, String where, Object... values) {
        return database.list(
                "SELECT id, job, owner, details FROM deleted_images WHERE " + where,
                (row, context) -> new DeletedPicture(
                        row.getString(1), row.getString(2), row.getString(3), Json.parse(row.getString(4))),
                values);
    }
}
