package dev.easel.settings.valves;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;

/** What suits a family of models. Its values are the lowest layer of the valves. */
public final class Preset {
    static final String EDITING = "editing";
    static final String GPU = "gpu";

    private final FamilyProfile family;
    private final Map<String, String> values;
    private final Map<String, Map<String, String>> overrides;

    /** @param overrides by an engine's id, {@link #GPU} or {@link #EDITING} */
    Preset(FamilyProfile family, Map<String, String> values, Map<String, Map<String, String>> overrides) {
        this.family = family;
        this.values = Map.copyOf(values);
        this.overrides = Map.copyOf(overrides);
    }

    public String family() {
        return family.name();
    }

    /** What a model's name contains if it is of this family. */
    public Optional<Pattern> names() {
        return family.names();
    }

    /** The architectures that the family comes in; empty for any. */
    public List<String> bases() {
        return family.bases();
    }

    /** The name of the instructions by which the LLM writes for it. */
    public String dialect() {
        return family.dialect();
    }

    /** About what the model needs on a GPU to draw one megapixel. */
    public OptionalDouble vramGb() {
        return family.vramGb();
    }

    public Map<String, String> values() {
        return values;
    }

    /** The values on one engine, for drawing or for editing by instruction. */
    public Map<String, String> values(String engine, boolean onGpu, boolean editing) {
        Map<String, String> chosen = new HashMap<>(values);
        chosen.putAll(overrides.getOrDefault(engine, Map.of()));
        if (onGpu) {
            chosen.putAll(overrides.getOrDefault(GPU, Map.of()));
        }
        if (editing) {
            chosen.putAll(overrides.getOrDefault(EDITING, Map.of()));
        }
        return chosen;
    }
}
