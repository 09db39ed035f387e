package dev.easel.data.store;

import java.util.Optional;
import org.jdbi.v3.core.Handle;

/** What a database notes about itself, by name. */
public final class Facts {
    public static final String TABLE = "facts";

    private Facts() {}

    public static Optional<String> find(Handle handle, String name) {
        return Rows.texts(handle, "SELECT content FROM facts WHERE name = ?", name).stream()
                .findFirst();
    }

    public static void put(Handle handle, String name, String content) {
        handle.execute(
                "INSERT INTO facts (name, content) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET content = excluded.content",
                name,
                content);
    }

    /** Gives what stands afterwards. */
    public static String putIfAbsent(Handle handle, String name, String content) {
        handle.execute("INSERT INTO facts (name, content) VALUES (?, ?) ON CONFLICT DO NOTHING", name, content);
        return find(handle, name).orElseThrow();
    }

    public static void remove(Handle handle, String name) {
        handle.execute("DELETE FROM facts WHERE name = ?", name);
    }
}
