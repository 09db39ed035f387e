package dev.easel.job.filter;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.data.family.ChildRecords;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Groups;
import dev.easel.data.identity.People;
import dev.easel.data.store.Ids;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.Valve;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Who may see whose pictures, by the groups' {@code guardians}. Whoever's groups are not known is neither child nor guardian. */
@Singleton
public final class Guardians {
    private static final int LONGEST_KEPT_SIDE = 1024;
    private static final int LONGEST_KEPT_COMMAND = 2000;

    private final GroupValves groups;
    private final People people;
    private final Gallery gallery;
    private final ChildRecords records;

    public Guardians(GroupValves groups, People people, Gallery gallery, ChildRecords records) {
        this.groups = groups;
        this.people = people;
        this.gallery = gallery;
        this.records = records;
    }

    /** The names of the groups that look after the user. */
    public List<String> of(String user) {
        return guardiansOf(people.groupsOf(user), groups.valuesOf(Valve.GUARDIANS));
    }

    /** What a child is told. */
    public Optional<String> noticeFor(String user) {
        return Optional.of(of(user))
                .filter(names -> !names.isEmpty())
                .map(names ->
                        "Your guardians (%s) can see your pictures, what was refused, and for seven days what you delete."
                                .formatted(names.stream().map(Text::quote).collect(joining(", "))));
    }

    public List<People.Person> childrenOf(String user) {
        // The terminal's user is in no group, and is named as itself.
        Groups own = user.equals(Caller.LOCAL)
                ? new Groups(user)
                : people.groupsOf(user).orElse(new Groups(""));
        Map<String, List<String>> byGroup = groups.valuesOf(Valve.GUARDIANS);
        if (byGroup.values().stream().flatMap(List::stream).noneMatch(name -> isIn(own, name))) {
            return List.of();
        }
        return people.inGroups().stream()
                .filter(person -> !person.id().equals(user))
                .filter(person -> guardiansOf(person.groups(), byGroup).stream().anyMatch(name -> isIn(own, name)))
                .toList();
    }

    /**
     * @param child an id, or a name that only one of them has
     * @throws EaselException the same for a stranger as for nobody
     */
    public People.Person child(String guardian, String child) {
        List<People.Person> all = childrenOf(guardian);
        List<People.Person> named = all.stream()
                .filter(person -> person.name().equalsIgnoreCase(child))
                .toList();
        return all.stream()
                .filter(person -> person.id().equals(child))
                .findFirst()
                .or(() -> named.stream().findFirst().filter(any -> named.size() == 1))
                .orElseThrow(() -> EaselException.notFound((named.isEmpty()
                                ? "You are the guardian of nobody called %s. `img:children` lists your children."
                                : "Several of your children are called %s. Use an id from `img:children`.")
                        .formatted(quote(child))));
    }

    /** Whose gallery a search means: the user's own, unless it names a child. */
    public String galleryOf(String user, String child) {
        return child.isEmpty() ? user : child(user, child).id();
    }

    /** @throws EaselException unless the picture is the user's own or their child's */
    public StoredImage viewable(String user, String id) {
        if (!Ids.isWellFormed(id)) {
            throw Gallery.missing();
        }
        return gallery.find(user, id)
                .or(() -> childrenOf(user).stream()
                        .flatMap(child -> gallery.find(child.id(), id).stream())
                        .findFirst())
                .orElseThrow(Gallery::missing);
    }

    /** To be called before a user deletes a picture. A contact sheet has nothing of its own to keep. */
    public void keepBeforeDeleting(String owner, String id) {
        if (of(owner).isEmpty()) {
            return;
        }
        StoredImage image = gallery.get(owner, id);
        if (!image.isSheet()) {
            byte[] jpeg =
                    Pictures.jpeg(Pixels.opaque(Pictures.fit(Decoder.decode(gallery.png(id)), LONGEST_KEPT_SIDE)));
            records.add(
                    ChildRecords.Kind.DELETED,
                    owner,
                    id,
                    image.details().path("words").asText(),
                    "",
                    jpeg);
        }
    }

    /** Only a child's refusals are kept, and never a refused picture. */
    void noteRefusal(String user, String source, String command, String reason) {
        if (!of(user).isEmpty()) {
            records.add(
                    ChildRecords.Kind.REFUSED, user, source, Text.shorten(command, LONGEST_KEPT_COMMAND), reason, null);
        }
    }

    private static boolean isIn(Groups own, String name) {
        return !own.names().isEmpty() && own.has(name);
    }

    private static List<String> guardiansOf(Optional<Groups> member, Map<String, List<String>> byGroup) {
        return byGroup.entrySet().stream()
                .filter(group -> member.filter(own -> own.has(group.getKey())).isPresent())
                .flatMap(group -> group.getValue().stream())
                .distinct()
                .toList();
    }
}
