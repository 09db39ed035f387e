package dev.easel.settings.valves;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.settings.option.KeyMask;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Checks values on their way into a layer. In the result, an empty value means "unset". */
final class Changes {
    private Changes() {}

    /** All or nothing. A masked secret that a form posts back is no change. */
    static Map<String, String> strict(Map<String, String> typed, boolean admin) {
        Map<String, String> checked = new LinkedHashMap<>();
        typed.forEach((name, value) -> {
            Valve<?> valve = valveFor(name, admin);
            if (!(valve.type().isSecret() && value.equals(KeyMask.HIDDEN))) {
                checked.put(valve.name(), value.isBlank() ? "" : valve.canonical(value));
            }
        });
        return checked;
    }

    /** As {@link #strict} for an admin, with the valve that only groups have. */
    static Map<String, String> forGroup(Map<String, String> typed) {
        Map<String, String> checked = new LinkedHashMap<>();
        typed.forEach((name, value) -> checked.putAll(
                name.equalsIgnoreCase(Valve.GUARDIANS.name())
                        ? Map.of(Valve.GUARDIANS.name(), value.isBlank() ? "" : Valve.GUARDIANS.canonical(value))
                        : strict(Map.of(name, value), true)));
        return checked;
    }

    /** For values that nobody is there to correct: the wrong ones are reported and left out, and so are unset ones. */
    static Map<String, String> lenient(Map<String, String> typed, boolean admin, String place, List<String> problems) {
        Map<String, String> checked = new LinkedHashMap<>();
        typed.forEach((name, value) -> {
            try {
                checked.putAll(strict(Map.of(name, value), admin));
            } catch (EaselException e) {
                problems.add("A valve in %s is ignored: %s".formatted(place, e.getMessage()));
            }
        });
        checked.values().removeIf(String::isEmpty);
        return checked;
    }

    private static Valve<?> valveFor(String name, boolean admin) {
        if (name.equalsIgnoreCase(Valve.GUARDIANS.name())) {
            throw EaselException.badInput(
                    "unknown_valve",
                    "`guardians` is a group's valve, as in an admin's `img:group kids guardians=parents`.");
        }
        Valve<?> valve = Valve.named(name)
                .orElseThrow(() -> EaselException.badInput(
                        "unknown_valve",
                        quote(name) + " is not a valve."
                                + (name.equalsIgnoreCase("auth")
                                        ? " Name the service: `openai_auth`, `gemini_auth` or `automatic1111_auth`."
                                        : Text.didYouMean(
                                                name,
                                                (admin ? Valve.all() : Valve.forUsers())
                                                        .stream()
                                                                .map(Valve::name)
                                                                .toList()))));
        if (valve.adminOnly() && !admin) {
            throw EaselException.forbidden(
                    ("%s is the server's valve, not a user's. An admin sets it on Open WebUI's Pipelines page, "
                                    + "in `valves/admin.yaml` or as `%s`.")
                            .formatted(quote(valve.name()), valve.variable()));
        }
        return valve;
    }
}
