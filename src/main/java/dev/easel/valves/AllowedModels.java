package dev.easel.valves;

import static dev.easel.support.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.support.EaselException;
import dev.easel.support.Names;
import dev.easel.support.Text;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The admin's {@code allowed_models}: names or shortcuts, in which {@code *} stands for any letters. */
public final class AllowedModels {
    private AllowedModels() {}

    /** @param advice the way out, as a sentence */
    public static void check(String model, Valves valves, ModelData models, String advice) {
        if (!allows(model, valves, models)) {
            throw EaselException.badInput(
                    "model_not_allowed",
                    "%s is not among this server's `allowed_models`: %s. %s"
                            .formatted(
                                    quote(model),
                                    patterns(valves).stream().map(Text::quote).collect(joining(", ")),
                                    advice));
        }
    }

    public static boolean allows(String model, Valves valves, ModelData models) {
        return patterns(valves).stream()
                .anyMatch(pattern ->
                        matches(models.find(pattern).map(ModelData.Entry::name).orElse(pattern), model));
    }

    private static List<String> patterns(Valves valves) {
        return valves.find(Valve.ALLOWED_MODELS).orElse(List.of("*"));
    }

    private static boolean matches(String pattern, String model) {
        return Names.withoutExtension(model)
                .matches(Stream.of(Names.withoutExtension(pattern).split("\\*", -1))
                        .map(Pattern::quote)
                        .collect(joining(".*", "(?is)", "")));
    }
}
