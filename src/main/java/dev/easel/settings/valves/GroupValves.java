package dev.easel.settings.valves;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.data.identity.Groups;
import dev.easel.data.identity.People;
import dev.easel.settings.option.ValueType;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The valves that admins set for groups. Where a user's groups differ, the strictest limit holds, and else the first by name. */
@Singleton
public final class GroupValves {
    private static final String SCOPE = "group:";
    private static final int LONGEST_NAME = 100;

    /** These also hold for a caller whose groups are not known, who may be in any. */
    private static final List<Valve<?>> LIMITS = List.of(
            Valve.CONTENT_FILTER,
            Valve.DAILY_IMAGES,
            Valve.DAILY_CLOUD_IMAGES,
            Valve.ALLOWED_MODELS,
            Valve.MONTHLY_BUDGET,
            Valve.USER_MONTHLY_BUDGET,
            Valve.MAX_MEGAPIXELS,
            Valve.MAX_STEPS,
            Valve.MAX_IMAGES,
            Valve.MAX_QUEUED_JOBS,
            Valve.MAX_LORA_STRENGTH,
            Valve.USER_WORKFLOWS);

    /** The server's other valves are about the machine, and cannot differ between users. */
    private static final List<Valve<?>> CHOICES =
            List.of(Valve.LLM, Valve.VISION_LLM, Valve.FALLBACK_ENGINES, Valve.WILDCARD_FOLDERS, Valve.STYLE_FOLDERS);

    private final ValveStore store;
    private final ValveFiles files;
    private final People people;

    /**
     * @param otherNames those from before or after a renaming, whose valves hold too
     * @param members those whom Easel has seen
     */
    public record Group(String name, List<String> otherNames, Valves valves, List<People.Person> members) {
        /** The valves that it sets. */
        public List<Valve<?>> set() {
            return settable().stream()
                    .filter(valve -> valves.shown(valve).isPresent())
                    .toList();
        }
    }

    public GroupValves(ValveStore store, ValveFiles files, People people) {
        this.store = store;
        this.files = files;
        this.people = people;
    }

    public static List<Valve<?>> settable() {
        return Stream.of(List.<Valve<?>>of(Valve.GUARDIANS), LIMITS, CHOICES, Valve.forUsers())
                .<Valve<?>>flatMap(List::stream)
                .toList();
    }

    /** The groups that have valves or members, by name. */
    public List<Group> list() {
        List<People.Person> everyone = people.inGroups();
        return Stream.concat(
                        withValves().stream(),
                        everyone.stream()
                                .flatMap(person -> person.groups().stream())
                                .flatMap(groups -> groups.names().stream()))
                .distinct()
                .sorted()
                .map(name -> read(name, everyone))
                .toList();
    }

    public Group get(String typed) {
        return read(nameOf(typed), people.inGroups());
    }

    /** By the name of each group that sets the valve. */
    public <T> Map<String, T> valuesOf(Valve<T> valve) {
        Map<String, T> values = new TreeMap<>();
        withValves()
                .forEach(name -> Valves.of(Map.of(Layer.GROUP, store.read(SCOPE + name, new ArrayList<>())))
                        .find(valve)
                        .ifPresent(value -> values.put(name, value)));
        return values;
    }

    /** Saves all of the values or none. An empty one clears its valve. */
    public Group save(String typed, Map<String, String> values) {
        Map<String, String> changes = Changes.forGroup(values);
        for (String name : changes.keySet()) {
            if (settable().stream().noneMatch(valve -> valve.name().equals(name))) {
                throw EaselException.badInput(
                        "bad_value",
                        "%s is the same for everyone, so nothing was saved. Set it on Open WebUI's Pipelines page or in `valves/admin.yaml`."
                                .formatted(quote(name)));
            }
        }
        store.write(SCOPE + nameOf(typed), changes);
        return get(typed);
    }

    /** Gives the group as it was. */
    public Group clear(String typed) {
        Group group = get(typed);
        if (!withValves().contains(group.name)) {
            throw EaselException.notFound("The group %s has no valves.%s"
                    .formatted(quote(group.name), Text.didYouMean(group.name, withValves())));
        }
        store.write(SCOPE + group.name, settable().stream().collect(Collectors.toMap(Valve::name, valve -> "")));
        return group;
    }

    /** The server's valves, with the layer of the user's groups. */
    Valves over(Valves server, Optional<String> user, List<String> problems) {
        List<String> names = withValves();
        if (names.isEmpty()) {
            return server;
        }
        Optional<Groups> known = user.flatMap(people::groupsOf);
        Map<String, String> merged = new HashMap<>();
        names.stream()
                .filter(name -> known.map(groups -> groups.has(name)).orElse(true))
                .map(name -> store.read(SCOPE + name, known.isPresent() ? problems : new ArrayList<>()))
                .forEach(values -> values.forEach(
                        (name, value) -> merged.merge(name, value, (first, second) -> stricter(name, first, second))));
        if (known.isPresent()) {
            return server.with(Layer.GROUP, merged);
        }
        Map<String, String> strictest = new HashMap<>();
        for (Valve<?> valve : LIMITS) {
            Optional<String> usual = server.shown(valve);
            Optional.ofNullable(merged.get(valve.name()))
                    .map(value -> stricter(valve.name(), usual.orElse(value), value))
                    .filter(value -> !usual.equals(Optional.of(value)))
                    .ifPresent(value -> strictest.put(valve.name(), value));
        }
        return server.with(Layer.STRICTEST_GROUP, strictest);
    }

    private String stricter(String name, String first, String second) {
        if (name.equals(Valve.ALLOWED_MODELS.name())) {
            ValueType<List<String>> type = Valve.ALLOWED_MODELS.type();
            return type.format(AllowedModels.common(type.parse(name, first), type.parse(name, second), files.models()));
        }
        if (name.equals(Valve.CONTENT_FILTER.name())) {
            return FilterLevel.TYPE.parse(name, first).includes(FilterLevel.TYPE.parse(name, second)) ? first : second;
        }
        if (name.equals(Valve.USER_WORKFLOWS.name())) {
            return first.equals("off") ? first : second;
        }
        boolean isLimit = LIMITS.stream().anyMatch(valve -> valve.name().equals(name));
        return isLimit && Double.parseDouble(second) < Double.parseDouble(first) ? second : first;
    }

    private Group read(String name, List<People.Person> everyone) {
        List<String> problems = new ArrayList<>();
        return new Group(
                name,
                people.otherNamesOf(name),
                Valves.of(Map.of(Layer.GROUP, store.read(SCOPE + name, problems)))
                        .withProblems(problems),
                everyone.stream()
                        .filter(person -> person.groups()
                                .filter(groups -> groups.has(name))
                                .isPresent())
                        .toList());
    }

    private List<String> withValves() {
        return store.scopes(SCOPE).stream()
                .map(scope -> scope.substring(SCOPE.length()))
                .toList();
    }

    private static String nameOf(String typed) {
        String name = new Groups(typed).text();
        if (name.isEmpty() || name.length() > LONGEST_NAME) {
            throw EaselException.badInput(
                    "bad_value",
                    "Name the group as Open WebUI does, in up to %s characters, as in `img:group kids daily_cloud_images=0`."
                            .formatted(LONGEST_NAME));
        }
        return name;
    }
}
