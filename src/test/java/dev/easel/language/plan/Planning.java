package dev.easel.language.plan;

import dev.easel.base.home.Environment;
import dev.easel.language.command.CommandParser;
import dev.easel.language.engine.Settings;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestEngines;
import dev.easel.testing.TestHomes;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A planner over the shipped valve files and the real engines' capabilities. They have no client, so planning cannot call a server. */
final class Planning {
    private static final Planner PLANNER = planner(Wildcards.starterSetOnly());

    private Planning() {}

    private static Planner planner(Wildcards wildcards) {
        Environment environment = TestHomes.offline(Path.of("target/planning"));
        ValveFiles files = new ValveFiles(environment);
        return new Planner(TestEngines.of(environment), new ModelData(files), wildcards);
    }

    static Plan plan(String message) {
        return plan(message, Valves.DEFAULTS);
    }

    static Plan plan(String message, Valves valves) {
        return plan(message, valves, 42);
    }

    static Plan plan(String message, Valves valves, long randomSeed) {
        return PLANNER.plan(CommandParser.parse(message).orElseThrow(), Optional.empty(), valves, randomSeed);
    }

    static Plan plan(String message, Valves valves, Wildcards wildcards) {
        return planner(wildcards).plan(CommandParser.parse(message).orElseThrow(), Optional.empty(), valves, 42);
    }

    static Settings settings(String message, Valves valves) {
        return plan(message, valves).images().get(0).settings();
    }

    /** @param pairs such as {@code steps=4 size=64x64} */
    static Valves layer(Valves below, Layer layer, String pairs) {
        return below.with(
                layer,
                Stream.of(pairs.split(" "))
                        .filter(pair -> !pair.isEmpty())
                        .collect(Collectors.toMap(
                                pair -> pair.substring(0, pair.indexOf('=')),
                                pair -> pair.substring(pair.indexOf('=') + 1))));
    }
}
