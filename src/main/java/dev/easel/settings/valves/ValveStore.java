package dev.easel.settings.valves;

import dev.easel.base.home.Secrets;
import dev.easel.data.store.Database;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Handle;

/** Valves that were saved through Easel: each user's, and the admin's from the Pipelines page. Keys are encrypted. */
@Singleton
public final class ValveStore {
    static final String SERVER = "server";

    private final Database database;
    private final Secrets secrets;

    public ValveStore(Database database, Secrets secrets) {
        this.database = database;
        this.secrets = secrets;
    }

    static String scopeOf(String user) {
        return "user:" + user;
    }

    Map<String, String> read(String scope, List<String> problems) {
        Map<String, String> values = new LinkedHashMap<>();
        List<Map.Entry<String, String>> rows = database.jdbi()
                .withHandle(handle -> handle.createQuery("SELECT name, content FROM valves WHERE scope = :scope")
                        .bind("scope", scope)
                        .map((row, context) -> Map.entry(row.getString("name"), row.getString("content")))
                        .list());
        for (Map.Entry<String, String> row : rows) {
            String name = row.getKey();
            Optional<String> value =
                    isSecret(name) ? secrets.open(purpose(scope, name), row.getValue()) : Optional.of(row.getValue());
            value.ifPresentOrElse(
                    text -> values.put(name, text),
                    () -> problems.add(
                            "The saved `%s` was encrypted with another secret key. Set it again, or restore `EASEL_SECRET_KEY`."
                                    .formatted(name)));
        }
        return values;
    }

    /** The scopes that start so and hold any value, in order. */
    List<String> scopes(String start) {
        return database.texts("SELECT DISTINCT scope FROM valves WHERE scope LIKE ?", start + "%").stream()
                .sorted()
                .toList();
    }

    void write(String scope, Map<String, String> changes) {
        database.useDurableTransaction(handle -> changes.forEach((name, value) -> {
            if (value.isEmpty()) {
                handle.execute("DELETE FROM valves WHERE scope = ? AND name = ?", scope, name);
            } else {
                handle.execute(
                        "INSERT INTO valves (scope, name, content) VALUES (?, ?, ?) ON CONFLICT (scope, name) DO UPDATE SET content = excluded.content",
                        scope,
                        name,
                        isSecret(name) ? secrets.seal(purpose(scope, name), value) : value);
            }
        }));
    }

    /** Gives one user's valves to another, whose own values stay. */
    public void move(Handle handle, String from, String to) {
        handle.select("SELECT name, content FROM valves WHERE scope = ?", scopeOf(from))
                .map((row, context) -> Map.entry(row.getString(1), row.getString(2)))
                .list()
                .forEach(row -> {
                    String name = row.getKey();
                    String content = !isSecret(name)
                            ? row.getValue()
                            : secrets.open(purpose(scopeOf(from), name), row.getValue())
                                    .map(key -> secrets.seal(purpose(scopeOf(to), name), key))
                                    .orElse(row.getValue());
                    handle.execute(
                            "INSERT INTO valves (scope, name, content) VALUES (?, ?, ?) ON CONFLICT DO NOTHING",
                            scopeOf(to),
                            name,
                            content);
                });
        handle.execute("DELETE FROM valves WHERE scope = ?", scopeOf(from));
    }

    /** Encrypts for another secret key whatever the old one opens. Names the keys that neither opens. */
    public static List<String> reseal(Handle handle, Secrets old, Secrets secrets) {
        List<String> unreadable = new ArrayList<>();
        record Row(String scope, String name, String content) {}
        for (Row row : handle.select("SELECT scope, name, content FROM valves")
                .map((columns, context) -> new Row(columns.getString(1), columns.getString(2), columns.getString(3)))
                .list()) {
            String purpose = purpose(row.scope, row.name);
            if (isSecret(row.name) && secrets.open(purpose, row.content).isEmpty()) {
                old.open(purpose, row.content)
                        .ifPresentOrElse(
                                key -> handle.execute(
                                        "UPDATE valves SET content = ? WHERE scope = ? AND name = ?",
                                        secrets.seal(purpose, key),
                                        row.scope,
                                        row.name),
                                () -> unreadable.add(row.name + " of " + row.scope));
            }
        }
        return unreadable;
    }

    private static boolean isSecret(String name) {
        return Valve.named(name).filter(valve -> valve.type().isSecret()).isPresent();
    }

    /** A sealed key that is copied to another row does not open there. */
    private static String purpose(String scope, String name) {
        return "valve " + name + " " + scope;
    }
}
