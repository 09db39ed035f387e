package dev.easel.engine;

import static java.util.Objects.requireNonNull;

import dev.easel.command.EngineKind;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The engines by kind. */
public final class Engines {
    private final Map<EngineKind, Engine> byKind = new EnumMap<>(EngineKind.class);

    public Engines(List<Engine> engines) {
        engines.forEach(engine -> byKind.put(engine.kind(), engine));
    }

    public Engine get(EngineKind kind) {
        return requireNonNull(byKind.get(kind), kind::id);
    }
}
