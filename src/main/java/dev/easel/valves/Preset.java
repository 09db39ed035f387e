package dev.easel.valves;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * What suits a family of models. Its values are the lowest layer of the valves.
 *
 * @param names what a model's name contains if it is of this family
 * @param bases the architectures that the family comes in; empty for any
 * @param dialect the name of the instructions by which the LLM writes for it
 */
public record Preset(
        String family, Optional<Pattern> names, List<String> bases, String dialect, Map<String, String> values) {
    static final String UNKNOWN = "unknown";
    static final List<String> DIALECTS = List.of("clip", "tags", "prose");
}
