package dev.easel.settings.valves;

import dev.easel.settings.option.KeyMask;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The settings of one request: checked values in layers, of which the strongest that has a value answers. */
public final class Valves {
    public static final Valves DEFAULTS = of(Map.of()).with(Layer.DEFAULT, defaults());

    private final Map<Layer, Map<String, String>> layers = new EnumMap<>(Layer.class);
    private final List<String> problems;

    private final Supplier<ModelData> models;

    private Valves(Map<Layer, Map<String, String>> layers, List<String> problems, Supplier<ModelData> models) {
        this.models = models;
        this.layers.putAll(layers);
        this.problems = problems;
    }

    private static Map<String, String> defaults() {
        Map<String, String> values = new HashMap<>();
        Valve.all().forEach(valve -> valve.defaultText().ifPresent(text -> values.put(valve.name(), text)));
        return values;
    }

    public Valves with(Layer layer, Map<String, String> values) {
        Map<Layer, Map<String, String>> changed = new HashMap<>(layers);
        changed.put(layer, Map.copyOf(values));
        return new Valves(changed, problems, models);
    }

    public Valves without(Valve<?> valve) {
        return new Valves(filtered((layer, name) -> !name.equals(valve.name())), problems, models);
    }

    Valves withProblems(List<String> more) {
        return new Valves(
                layers, Stream.concat(problems.stream(), more.stream()).toList(), models);
    }

    /** With its problems worded as advice, which only admins are shown. */
    Valves forOthers() {
        return new Valves(
                layers,
                problems.isEmpty()
                        ? problems
                        : List.of("An admin must correct the server's valves. " + String.join(" ", problems)),
                models);
    }

    public <T> Optional<T> find(Valve<T> valve) {
        return text(valve).map(text -> valve.type().parse(valve.name(), text));
    }

    /** For a valve that has a default, or a value in every preset. */
    public <T> T get(Valve<T> valve) {
        return find(valve).orElseThrow();
    }

    /** {@link Layer#DEFAULT} for a valve that is unset. */
    public Layer layerOf(Valve<?> valve) {
        return layers.entrySet().stream()
                .filter(layer -> layer.getValue().containsKey(valve.name()))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(Layer.DEFAULT);
    }

    /** The value as it may be shown: a secret is masked. */
    public Optional<String> shown(Valve<?> valve) {
        return text(valve).map(text -> valve.type().isSecret() ? KeyMask.HIDDEN : text);
    }

    /** With the catalogue in the package. */
    static Valves of(Map<Layer, Map<String, String>> layers) {
        return new Valves(layers, List.of(), once(new ValveFiles(List.of())));
    }

    /** With the catalogue of these files. */
    public Valves with(ValveFiles files) {
        return new Valves(layers, problems, once(files));
    }

    private static Supplier<ModelData> once(ValveFiles files) {
        Map<ValveFiles, ModelData> read = new ConcurrentHashMap<>(1);
        return () -> read.computeIfAbsent(files, ValveFiles::models);
    }

    /** The catalogue. It is read when first needed, and is then the same for these valves and all that are made from them. */
    public ModelData models() {
        return models.get();
    }

    /**
     * What a job keeps from when it was accepted: all that a user could have chosen. The server's addresses, limits and keys
     * are left out, since they may differ between nodes, and an admin's change must count at once.
     */
    public Map<Layer, Map<String, String>> choices() {
        return filtered(Valves::isChoice);
    }

    /** These valves, with {@link #choices} made earlier in place of their own. */
    public Valves withChoices(Map<Layer, Map<String, String>> earlier) {
        Map<Layer, Map<String, String>> merged = filtered((layer, name) -> !isChoice(layer, name));
        earlier.forEach((layer, values) ->
                merged.computeIfAbsent(layer, any -> new HashMap<>()).putAll(values));
        return new Valves(merged, problems, models);
    }

    private static boolean isChoice(Layer layer, String name) {
        return layer != Layer.DEFAULT
                && layer != Layer.FILTER
                && Valve.named(name)
                        .filter(valve -> !valve.adminOnly()
                                && (layer.isPersonal() || !valve.type().isSecret()))
                        .isPresent();
    }

    private Map<Layer, Map<String, String>> filtered(BiPredicate<Layer, String> keep) {
        Map<Layer, Map<String, String>> kept = new EnumMap<>(Layer.class);
        layers.forEach((layer, values) -> {
            Map<String, String> copy = new HashMap<>(values);
            copy.keySet().removeIf(name -> !keep.test(layer, name));
            kept.put(layer, copy);
        });
        return kept;
    }

    /** Only that layer's values. */
    public Valves only(Layer layer) {
        return new Valves(Map.of(layer, layers.getOrDefault(layer, Map.of())), List.of(), models);
    }

    /** Values that were set but could not be used, each as a sentence. */
    public List<String> problems() {
        return problems;
    }

    private Optional<String> text(Valve<?> valve) {
        return Optional.ofNullable(layers.getOrDefault(layerOf(valve), Map.of()).get(valve.name()));
    }
}
