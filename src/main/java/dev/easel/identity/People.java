package dev.easel.identity;

import static java.util.stream.Collectors.joining;

import dev.easel.store.Database;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import dev.easel.support.Text;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.jspecify.annotations.Nullable;

/**
 * What the holder of the service key last told about each user. It is kept because only some requests tell it, while a
 * group's limits must also hold on the page.
 */
@Singleton
public final class People {
    private final Jdbi jdbi;

    /** @param groups empty until they have been told */
    public record Person(String id, String name, Optional<Groups> groups) {
        public String shownName() {
            return name.isEmpty() ? id : name;
        }
    }

    /**
     * What one request tells. An empty text leaves what is known.
     *
     * @param groups their names, parted by commas
     * @param groupIds in the same order
     */
    public record Profile(
            String name, String address, @Nullable String groups, String groupIds) {}

    public People(Database database) {
        jdbi = database.jdbi();
    }

    /** It writes only when there is news. */
    public void note(String user, Profile profile) {
        String told = Hashes.sha256(Json.write(profile));
        if (jdbi.withHandle(handle -> handle.select("SELECT 1 FROM people WHERE id = ? AND told = ?", user, told)
                .mapTo(int.class)
                .findOne()
                .isPresent())) {
            return;
        }
        jdbi.useTransaction(handle -> {
            handle.execute(
                    "INSERT INTO people (id, name, address, told) VALUES (?, '', '', ?) ON CONFLICT (id) DO UPDATE SET told = excluded.told",
                    user,
                    told);
            if (!profile.name.isEmpty()) {
                handle.execute(
                        "UPDATE people SET name = ? WHERE id = ?", Text.shorten(Text.oneLine(profile.name), 100), user);
            }
            if (!profile.address.isEmpty()) {
                // Open WebUI has one account for an address, so any other has lost it.
                handle.execute(
                        "UPDATE people SET address = '', told = '' WHERE address = ? AND id <> ?",
                        hashOf(profile.address),
                        user);
                handle.execute("UPDATE people SET address = ? WHERE id = ?", hashOf(profile.address), user);
            }
            if (profile.groups != null) {
                Groups groups = withFormerNames(handle, new Groups(profile.groups), profile.groupIds);
                handle.execute("UPDATE people SET member_of = ? WHERE id = ?", groups.text(), user);
            }
        });
    }

    /** Counts the user as being in no group, unless their groups are known. */
    public void assumeNoGroups(String user) {
        if (groupsOf(user).isEmpty()) {
            note(user, new Profile("", "", "", ""));
        }
    }

    /** Empty when Easel has not been told. The terminal's user is in none. */
    public Optional<Groups> groupsOf(String user) {
        return user.equals(Caller.LOCAL)
                ? Optional.of(new Groups(""))
                : find(user).flatMap(Person::groups);
    }

    public Optional<Person> find(String user) {
        return select("id = ?", user).stream().findFirst();
    }

    public Optional<Person> withAddress(String address) {
        return select("address = ?", hashOf(address)).stream().findFirst();
    }

    /** The other names that the same group of Open WebUI has or had. */
    public List<String> otherNamesOf(String group) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT name FROM group_names WHERE id = (SELECT id FROM group_names WHERE name = ?) AND name <> ? ORDER BY name",
                        group,
                        group)
                .mapTo(String.class)
                .list());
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
        return jdbi.withHandle(handle -> handle.select("SELECT id, name, member_of FROM people WHERE " + where, values)
                .map((row, context) -> new Person(
                        row.getString(1),
                        row.getString(2),
                        Optional.ofNullable(row.getString(3)).map(Groups::new)))
                .list());
    }

    /** In lower case. Unicode's rules would make other addresses equal to it, so only ASCII's count. */
    public static String plainAddress(String address) {
        return Pattern.compile("[A-Z]+").matcher(address).replaceAll(letters -> Text.lower(letters.group()));
    }

    private static String hashOf(String address) {
        return Hashes.sha256(plainAddress(address));
    }
}
