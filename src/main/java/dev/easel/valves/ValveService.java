package dev.easel.valves;

import dev.easel.home.Environment;
import dev.easel.support.EaselException;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Stacks the layers for a request, and saves changes to them. */
@Singleton
public final class ValveService {
    private final ValveFiles files;
    private final ValveStore store;
    private final GroupValves groups;
    private final Map<String, String> fromEnvironment;

    public ValveService(Environment environment, ValveFiles files, ValveStore store, GroupValves groups) {
        this.groups = groups;
        this.files = files;
        this.store = store;
        fromEnvironment = readEnvironment(environment);
    }

    /** @throws EaselException when a variable holds a wrong value, so that the service does not start with it */
    public static Map<String, String> readEnvironment(Environment environment) {
        Map<String, String> fromEnvironment = new HashMap<>();
        for (Valve<?> valve : Valve.all()) {
            try {
                environment
                        .get(valve.variable())
                        .ifPresent(value -> fromEnvironment.put(valve.name(), valve.canonical(value)));
            } catch (EaselException e) {
                throw EaselException.badInput("bad_value", valve.variable() + " is wrong: " + e.getMessage());
            }
        }
        return fromEnvironment;
    }

    public Valves forServer() {
        List<String> problems = new ArrayList<>();
        Map<String, String> filed = new HashMap<>();
        for (String name : List.of("user.yaml", "admin.yaml")) {
            filed.putAll(Changes.lenient(
                    ValveJson.read(files.yaml(name, problems)), true, "`valves/" + name + "`", problems));
        }
        return Valves.DEFAULTS
                .with(Layer.FILE, filed)
                .with(Layer.PAGE, store.read(ValveStore.SERVER, problems))
                .with(Layer.ENVIRONMENT, fromEnvironment)
                .withProblems(problems);
    }

    /** @param controls what the user set in Open WebUI's chat controls */
    public Valves forUser(Optional<String> user, Map<String, String> controls) {
        List<String> problems = new ArrayList<>();
        return groups.over(forServer(), user, problems)
                .with(
                        Layer.USER,
                        user.map(id -> store.read(ValveStore.scopeOf(id), problems))
                                .orElse(Map.of()))
                .with(Layer.CONTROLS, Changes.lenient(controls, false, "your chat controls", problems))
                .withProblems(problems);
    }

    /** @throws EaselException if {@link #saveForUser} would refuse the values */
    public static void checkForUser(Map<String, String> typed) {
        Changes.strict(typed, false);
    }

    /** Saves all of the values or none. An empty one clears its valve. */
    public List<Valve<?>> saveForUser(String user, Map<String, String> typed) {
        Map<String, String> changes = Changes.strict(typed, false);
        store.write(ValveStore.scopeOf(user), changes);
        return Valve.all().stream()
                .filter(valve -> changes.containsKey(valve.name()))
                .toList();
    }

    /** The form posts every valve back. Only what differs is saved, so later edits of the files still count. */
    public void saveForServer(Map<String, String> typed) {
        Valves current = forServer();
        Map<String, String> changes = Changes.strict(typed, true);
        for (Valve<?> valve : Valve.all()) {
            String value = changes.get(valve.name());
            if (value == null || value.equals(current.shown(valve).orElse(""))) {
                changes.remove(valve.name());
            }
        }
        store.write(ValveStore.SERVER, changes);
    }
}
