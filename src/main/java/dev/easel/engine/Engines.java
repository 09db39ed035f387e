package dev.easel.engine;

import dev.easel.command.EngineKind;
import dev.easel.support.EaselException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The engines by kind. */
public final class Engines {
    private final Map<EngineKind, Engine> byKind = new EnumMap<>(EngineKind.class);

    public Engines(List<Engine> engines) {
        engines.forEach(engine -> engine.kinds().forEach(kind -> byKind.put(kind, engine)));
    }

    public Engine get(EngineKind kind) {
        Engine engine = byKind.get(kind);
        if (engine == null) {
            throw EaselException.badInput(
                    "no_engine", "This version of Easel cannot draw on %s. Use `ge=local`.".formatted(kind.title()));
        }
        return engine;
    }
}
