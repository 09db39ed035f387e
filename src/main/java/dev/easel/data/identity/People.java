package dev.easel.data.identity;

import static java.util.stream.Collectors.joining;

import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.data.store.Database;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * What the holder of the service key last told about each user. It is kept because only some requests tell it, while a
 * group's limits must also hold on the page.
 */
@Singleton
public final class People {
    private final Database database;

    /** The groups and the role are empty until they have been told. */
    public record Person(String id, String name, Optional<Groups> groups, Optional<Boolean> admin) {
        public String shownName() {
            return name.isEmpty() ? id : name;
        }
    }

    /**
     * What one request tells. An empty name, or a null, leaves what is known.
     *
     * @param groups their names, parted by commas
     * @param groupIds in the same order
     */
    public record Profile(
            String name, @Nullable Boolean admin, @Nullable String groups, String groupIds) {}

    public People(Database database) {
        this.database = database;
    }

    /** It writes only when there is news. */
    public void note(String user, Profile profile) {
        String told = Hashes.sha256(Json.write(profile));
        if (database.text("SELECT id FROM people WHERE id = ? AND told = ?", user, told)
                .isPresent()) {
            return;
        }
        database.jdbi().useTransaction(handle -> {
            handle.execute(
                    "INSERT INTO people (id, name, told) VALUES (?, '', ?) ON CONFLICT (id) DO UPDATE SET told = excluded.told",
                    user,
                    told);
            if (!profile.name.isEmpty()) {
                handle.execute(
                        "UPDATE people SET name = ? WHERE id = ?", Text.shorten(Text.oneLine(profile.name), 100), user);
            }
            if (profile.admin != null) {
                handle.execute("UPDATE people SET admin = ? WHERE id = ?", profile.admin ? 1 : 0, user);
            }
            if (profile.groups != null) {
                Groups groups = withFormerNames(handle, new Groups(profile.groups), profile.groupIds);
                handle.execute("UPDATE people SET member_of = ? WHERE id = ?", groups.text(), user);
            }
        });
    }

    /** Empty when Easel has not been told. An admin is then in none, as the terminal's user always is. */
    public Optional<Groups> groupsOf(String user) {
        Optional<Groups> none = Optional.of(new Groups(""));
        return user.equals(Caller.LOCAL)
                ? none
                : find(user).flatMap(person -> person.groups.or(() -> none.filter(any -> person.admin.orElse(false))));
    }

    public Optional<Person> find(String user) {
        return select("id = ?", user).stream().findFirst();
    }

    public static void forget(Handle handle, String user) {
        handle.execute("DELETE FROM people WHERE id = ?", user);
    }

    /** The other names that the same group of Open WebUI has or had. */
    public List<String> otherNamesOf(String group) {
        return database.texts(
                "SELECT name FROM group_names WHERE id = (SELECT id FROM group_names WHERE name = ?) AND name <> ? ORDER BY name",
                group,
                group);
    }

    public List<Person> inGroups() {
        return select("member_of <> '' ORDER BY name, id");
    }

    /** Valves are saved under a group's name, and renaming the group must not lift its limits. */
    private static Groups withFormerNames(Handle handle, Groups groups, String groupIds) {
        List<String> ids = new Groups(groupIds).names();
        List<String> names = groups.names();
        // With a comma in a name, the two lists cannot be paired.
        if (ids.size() == names.size()) {
            for (int index = 0; index < ids.size(); index++) {
                handle.execute(
                        "INSERT INTO group_names (name, id) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET id = excluded.id",
                        names.get(index),
                        ids.get(index));
            }
        }
        Stream<String> former = ids.stream()
                .flatMap(id ->
                        handle
                                .select("SELECT name FROM group_names WHERE id = ?", id)
                                .mapTo(String.class)
                                .list()
                                .stream())
                .filter(name -> !groups.has(name));
        return new Groups(Stream.concat(names.stream(), former).collect(joining(",")));
    }

    private List<Person> select(String where, Object... values) {
        return database.list(
                "SELECT id, name, member_of, admin FROM people WHERE " + where,
                (row, context) -> new Person(
                        row.getString(1),
                        row.getString(2),
                        Optional.ofNullable(row.getString(3)).map(Groups::new),
                        Optional.ofNullable(row.getString(4)).map("1"::equals)),
                values);
    }
}
