package dev.easel.testing;

import dev.easel.engine.EnginePlugin;
import dev.easel.engine.Engines;
import dev.easel.engine.local.LocalEngine;
import dev.easel.home.Environment;
import dev.easel.home.Secrets;
import dev.easel.library.Library;
import dev.easel.valves.ValveFiles;
import dev.easel.worker.Worker;
import java.util.List;

/** Every plugin's engine, outside the service. They have no client, so they cannot call a server. */
public final class TestEngines {
    private TestEngines() {}

    public static Engines of(Environment environment) {
        ValveFiles files = new ValveFiles(environment);
        List<Object> beans = List.of(
                environment,
                files,
                new Secrets("key"),
                new Worker(environment),
                new Library(environment),
                new LocalEngine(new Library(environment), files, environment));
        return Engines.create(new EnginePlugin.Services() {
            @Override
            public <T> T get(Class<T> type) {
                return beans.stream()
                        .filter(type::isInstance)
                        .map(type::cast)
                        .findFirst()
                        .orElse(null);
            }
        });
    }
}
