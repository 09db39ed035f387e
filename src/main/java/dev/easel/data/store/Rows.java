package dev.easel.data.store;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jdbi.v3.core.Handle;

/** Reads rows of any table, and copies them between the two kinds of database. */
public final class Rows {
    private Rows() {}

    /** The first column of a query. */
    public static List<String> texts(Handle handle, String query, Object... values) {
        return handle.select(query, values).mapTo(String.class).list();
    }

    /** A PostgreSQL database's, each after those that it refers to. SQLite has them all too. */
    public static List<String> tablesOf(Handle postgres) {
        return texts(postgres, """
                SELECT relname FROM pg_class c
                WHERE relkind = 'r' AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
                    AND relname <> 'flyway_schema_history'
                ORDER BY EXISTS (SELECT 1 FROM pg_constraint WHERE contype = 'f' AND conrelid = c.oid), c.oid""");
    }

    public static void forEach(Handle handle, String table, Consumer<Map<String, Object>> action) {
        handle.select("SELECT * FROM " + table).setFetchSize(500).mapToMap().forEach(action);
    }

    /** Does nothing when the table has the row's key already. */
    public static void insert(Handle handle, String table, Map<String, Object> row) {
        List<String> columns =
                row.keySet().stream().filter(column -> row.get(column) != null).toList();
        handle.execute(
                "INSERT INTO %s (%s) VALUES (%s) ON CONFLICT DO NOTHING"
                        .formatted(
                                table,
                                String.join(", ", columns),
                                String.join(", ", Collections.nCopies(columns.size(), "?"))),
                columns.stream()
                        .map(row::get)
                        .map(value -> value instanceof String text ? text.replace("\0", "") : value)
                        .toArray());
    }
}
