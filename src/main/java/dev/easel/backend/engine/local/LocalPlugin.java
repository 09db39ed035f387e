package dev.easel.backend.engine.local;

import dev.easel.backend.library.Library;
import dev.easel.backend.worker.Worker;
import dev.easel.base.home.Environment;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.option.EngineId;

/** Declares Easel's own engine. */
public final class LocalPlugin implements EnginePlugin {

    @Override
    public EngineId id() {
        return EngineId.LOCAL;
    }

    @Override
    public Engine create(Services services) {
        return new LocalEngine(
                services.get(Library.class), services.get(Worker.class), services.get(Environment.class));
    }

    @Override
    public boolean loadsModelFiles() {
        return true;
    }
}
