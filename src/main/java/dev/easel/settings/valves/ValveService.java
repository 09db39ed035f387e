package dev.easel.settings.valves;

import dev.easel.base.EaselException;
import dev.easel.base.home.Environment;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Stacks the layers for a request, and saves changes to them. */
@Singleton
public final class ValveService {
    private final FileLayer files;
    private final ValveFiles sources;
    private final ValveStore store;
    private final GroupValves groups;
    private final Map<String, String> fromEnvironment;

    public ValveService(Environment environment, ValveFiles files, ValveStore store, GroupValves groups) {
        this.groups = groups;
        this.files = new FileLayer(files);
        sources = files;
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

    /** @throws EaselException when the service would start without a limit or a price that an admin has written */
    public static void checkBeforeStart(Environment environment) {
        readEnvironment(environment);
        ValveFiles files = new ValveFiles(environment);
        List<String> faults = new FileLayer(files).read().faults();
        files.yaml("models.yaml", faults, new ArrayList<>());
        if (!faults.isEmpty()) {
            throw EaselException.badInput(
                    "bad_valves",
                    String.join(" ", faults)
                            + " Easel does not start until that is fixed, since a limit could be lost.");
        }
    }

    public Valves forServer() {
        FileLayer.Reading filed = files.read();
        List<String> faults = new ArrayList<>(filed.faults());
        List<String> slips = new ArrayList<>(filed.slips());
        Valves valves = Valves.DEFAULTS
                .with(sources)
                .with(Layer.FILE, filed.values())
                .with(
                        Layer.PAGE,
                        Changes.lenient(store.read(ValveStore.SERVER, slips), true, "the Pipelines page", faults))
                .with(Layer.ENVIRONMENT, fromEnvironment)
                .withProblems(faults)
                .withProblems(slips);
        // The edit that went wrong may have been meant to keep pictures for longer.
        return faults.isEmpty()
                ? valves
                : valves.without(Valve.RETENTION_DAYS)
                        .without(Valve.MAX_STORAGE_MB)
                        .withProblems(List.of(
                                "Until that is fixed, the last good values hold and no old picture is deleted."));
    }

    /** @param controls what the user set in Open WebUI's chat controls */
    public Valves forUser(Optional<String> user, Map<String, String> controls) {
        List<String> problems = new ArrayList<>();
        Valves valves = groups.over(forServer().forOthers(), user, problems)
                .with(
                        Layer.USER,
                        user.map(id -> store.read(ValveStore.scopeOf(id), problems))
                                .orElse(Map.of()))
                .with(Layer.CONTROLS, Changes.lenient(controls, false, "your chat controls", problems))
                .withProblems(problems);
        // A preview would show a picture before it is checked.
        return FilterLevel.of(valves) == FilterLevel.OFF
                ? valves
                : valves.with(Layer.FILTER, Map.of(Valve.PREVIEWS.name(), "off"));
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
