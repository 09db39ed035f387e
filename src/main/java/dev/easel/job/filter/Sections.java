package dev.easel.job.filter;

import static java.util.stream.Collectors.joining;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The lines of one of the filter's files, by the heading that they stand under. */
record Sections(List<String> allowed, Map<Objection, List<String>> refused) {
    /** @throws EaselException for an empty file, or lines under no known heading, since what they name would pass */
    static Sections read(String name, String text) {
        Sections sections = new Sections(new ArrayList<>(), new EnumMap<>(Objection.class));
        List<String> current = null;
        for (String line : text.lines().map(String::strip).toList()) {
            if (line.equalsIgnoreCase("[allowed]")) {
                current = sections.allowed;
            } else if (line.startsWith("[")) {
                Objection objection =
                        Objection.named(line.replaceAll("[\\[\\]]", "")).orElseThrow(() -> misplaced(name, line));
                current = sections.refused.computeIfAbsent(objection, any -> new ArrayList<>());
            } else if (!line.isEmpty() && !line.startsWith("#")) {
                if (current == null) {
                    throw misplaced(name, line);
                }
                current.add(line);
            }
        }
        if (sections.refused.isEmpty()) {
            throw EaselException.badInput(
                    "bad_valves",
                    "`valves/%s` refuses nothing. Delete it to use Easel's own, or add a heading such as `[gore]`."
                            .formatted(name));
        }
        return sections;
    }

    private static EaselException misplaced(String name, String line) {
        return EaselException.badInput(
                "bad_valves",
                "In `valves/%s`, %s is none of the headings, which are `[allowed]`, %s."
                        .formatted(
                                name,
                                Text.quote(line),
                                Stream.of(Objection.values())
                                        .map(each -> "`[" + each.id() + "]`")
                                        .collect(joining(", "))));
    }
}
