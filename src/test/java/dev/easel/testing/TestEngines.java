package dev.easel.testing;

import dev.easel.backend.library.Library;
import dev.easel.backend.worker.Worker;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Engines;
import dev.easel.settings.valves.ValveFiles;
import java.util.List;

/** Every plugin's engine, outside the service. They have no client, so they cannot call a server. */
public final class TestEngines {
    private TestEngines() {}

    public static Engines of(Environment environment) {
        ValveFiles files = new ValveFiles(environment);
        List<Object> beans =
                List.of(environment, files, new Secrets("key"), new Worker(environment), new Library(environment));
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
