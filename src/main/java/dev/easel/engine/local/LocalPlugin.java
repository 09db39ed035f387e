package dev.easel.engine.local;

import dev.easel.command.EngineId;
import dev.easel.command.EngineKind;
import dev.easel.engine.Engine;
import dev.easel.engine.EnginePlugin;

/** Declares Easel's own engine. */
public final class LocalPlugin implements EnginePlugin {

    @Override
    public EngineId id() {
        return EngineKind.LOCAL;
    }

    @Override
    public Engine create(Services services) {
        return services.get(LocalEngine.class);
    }

    @Override
    public boolean loadsModelFiles() {
        return true;
    }
}
