package dev.easel.valves;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.EngineId;
import dev.easel.command.ValueTypes;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** The presets of {@code families.yaml} and the shortcuts, engines and downloads of {@code models.yaml}. */
public final class ModelData {
    private final Map<String, Preset> presets = new LinkedHashMap<>();
    private final Map<String, Entry> entries = new LinkedHashMap<>();
    private final List<String> problems = new ArrayList<>();

    /**
     * A model that Easel knows by name.
     *
     * @param engines those that can run it; the first is implied by its shortcut
     * @param refusal why it cannot be used, for a model that makes no pictures
     * @param download where the local engine gets it; a missing node for other models
     */
    public record Entry(
            String name,
            List<String> shortcuts,
            List<EngineId> engines,
            boolean isDefault,
            Optional<String> family,
            Optional<String> successor,
            Optional<String> refusal,
            JsonNode download) {}

    public ModelData(ValveFiles files) {
        readEach(files, "families.yaml", (name, fields) -> presets.put(name, preset(name, fields)));
        readEach(files, "models.yaml", (name, fields) -> entries.put(name, entry(name, fields)));
    }

    private void readEach(ValveFiles files, String file, BiConsumer<String, JsonNode> reader) {
        for (Map.Entry<String, JsonNode> item : files.yaml(file, problems).properties()) {
            try {
                reader.accept(item.getKey(), item.getValue());
            } catch (EaselException | PatternSyntaxException e) {
                problems.add("%s in `valves/%s` is ignored: %s".formatted(quote(item.getKey()), file, Text.reason(e)));
            }
        }
    }

    private static Preset preset(String family, JsonNode fields) {
        Map<String, String> values = ValveJson.read(fields);
        values.keySet().removeAll(Set.of("names", "bases", "dialect"));
        String dialect = fields.path("dialect").asText("prose");
        if (!Preset.DIALECTS.contains(dialect)) {
            throw EaselException.badInput("bad_value", "`dialect` takes " + String.join(", ", Preset.DIALECTS) + ".");
        }
        Map<String, String> checked = new HashMap<>(Map.of("size", "1024x1024", "steps", "20", "cfg_scale", "7"));
        Changes.strict(values, false).forEach((name, value) -> {
            if (!value.isEmpty()) {
                checked.put(name, value);
            }
        });
        return new Preset(
                family,
                text(fields, "names").map(regex -> Pattern.compile(regex, Pattern.CASE_INSENSITIVE)),
                list(fields, "bases"),
                dialect,
                checked);
    }

    private static Entry entry(String name, JsonNode fields) {
        List<EngineId> engines = list(fields, "engines").stream()
                .map(id -> ValueTypes.engine().parse("engines", id))
                .toList();
        if (engines.isEmpty()) {
            throw EaselException.badInput("bad_value", "it needs `engines`, as in `engines: [forge]`.");
        }
        return new Entry(
                name,
                list(fields, "shortcuts"),
                engines,
                fields.path("default").asBoolean(),
                text(fields, "family"),
                text(fields, "successor"),
                text(fields, "refusal"),
                fields.path("download"));
    }

    private static Optional<String> text(JsonNode fields, String name) {
        return Optional.of(Json.text(fields.path(name))).filter(text -> !text.isEmpty());
    }

    private static List<String> list(JsonNode fields, String name) {
        return text(fields, name)
                .map(List::of)
                .orElseGet(() -> Json.items(fields.path(name)).map(Json::text).toList());
    }

    public List<Entry> entries() {
        return List.copyOf(entries.values());
    }

    /** By shortcut or full name. An operator's entries, which come last, win. */
    public Optional<Entry> find(String typed) {
        return last(entry ->
                entry.name.equalsIgnoreCase(typed) || entry.shortcuts.stream().anyMatch(typed::equalsIgnoreCase));
    }

    public Optional<Entry> defaultFor(EngineId engine) {
        return last(entry -> entry.isDefault && entry.engines.contains(engine));
    }

    public String defaultName(EngineId engine) {
        return defaultFor(engine)
                .map(Entry::name)
                .orElseThrow(() -> EaselException.badInput(
                        "no_model",
                        "`valves/models.yaml` names no default model for %s. Choose one with `mdl=`."
                                .formatted(engine.title())));
    }

    private Optional<Entry> last(Predicate<Entry> test) {
        return entries.values().stream().filter(test).reduce((earlier, later) -> later);
    }

    /**
     * The catalogue's word, else the last family whose pattern is in the name, else the architecture's own.
     *
     * @param base the architecture as read from the model's file, where the engine can tell
     */
    public Preset presetFor(Optional<String> model, Optional<String> base) {
        return model.flatMap(this::find)
                .flatMap(Entry::family)
                .map(presets::get)
                .or(() -> model.flatMap(name -> presets.values().stream()
                        .filter(preset -> preset.names()
                                .filter(names -> names.matcher(name).find())
                                .isPresent())
                        .filter(preset -> base.isEmpty()
                                || preset.bases().isEmpty()
                                || preset.bases().contains(base.get()))
                        .reduce((earlier, later) -> later)))
                .or(() -> base.map(presets::get))
                .orElseGet(() -> presets.getOrDefault(Preset.UNKNOWN, preset(Preset.UNKNOWN, Json.object())));
    }

    public List<String> problems() {
        return List.copyOf(problems);
    }
}
