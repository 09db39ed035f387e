package dev.easel.settings.valves;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The valves in {@code user.yaml} and {@code admin.yaml}. What cannot be read there may be a limit, so it never gives way
 * to a default: a running service keeps its last values, and a stopped one, which has none, does not start.
 */
final class FileLayer {
    private static final List<String> FILES = List.of("user.yaml", "admin.yaml");
    /** Whoever writes {@code off} for one of these wants nothing paid for, even where no limit was set before. */
    private static final List<Valve<?>> SPENDING =
            List.of(Valve.DAILY_CLOUD_IMAGES, Valve.MONTHLY_BUDGET, Valve.USER_MONTHLY_BUDGET);

    private final ValveFiles files;
    private Map<String, String> last = Map.of();

    /**
     * @param faults what may hide a limit, each as a sentence
     * @param slips wrong values of valves that users may set anyway, and guessed encodings
     */
    record Reading(Map<String, String> values, List<String> faults, List<String> slips) {}

    FileLayer(ValveFiles files) {
        this.files = files;
    }

    synchronized Reading read() {
        Reading reading = new Reading(new HashMap<>(), new ArrayList<>(), new ArrayList<>());
        Map<String, String> held = new HashMap<>(last);
        for (String file : FILES) {
            ObjectNode entries = files.yaml(file, reading.faults, reading.slips);
            ValveJson.read(entries).forEach((name, value) -> {
                try {
                    checkIndentation(name, entries.path(name));
                    Map<String, String> checked = Changes.strict(Map.of(name, value), true);
                    checked.values().removeIf(String::isEmpty);
                    reading.values.putAll(checked);
                } catch (EaselException e) {
                    Optional<Valve<?>> valve = Valve.named(name);
                    boolean harmless = valve.filter(known -> !known.adminOnly()).isPresent()
                            && !entries.path(name).isObject();
                    (harmless ? reading.slips : reading.faults)
                            .add("A valve in `valves/%s` is wrong: %s".formatted(file, e.getMessage()));
                    valve.filter(SPENDING::contains).ifPresent(limit -> held.put(limit.name(), "0"));
                    // Whoever misspells a level wants a filter.
                    valve.filter(Valve.CONTENT_FILTER::equals)
                            .ifPresent(filter -> held.put(filter.name(), FilterLevel.CHILD.id()));
                }
            });
        }
        if (!reading.faults.isEmpty()) {
            reading.values.putAll(held);
        }
        last = reading.values;
        return reading;
    }

    /** To YAML, a line that starts with a space is part of an empty valve above it. */
    private static void checkIndentation(String name, JsonNode value) {
        for (Map.Entry<String, JsonNode> inner : value.properties()) {
            if (!inner.getValue().isNull()) {
                throw EaselException.badInput(
                        "bad_value",
                        "%s is indented under %s. Start each valve at the left edge."
                                .formatted(Text.quote(inner.getKey()), Text.quote(name)));
            }
        }
    }
}
