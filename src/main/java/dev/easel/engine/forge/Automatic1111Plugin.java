package dev.easel.engine.forge;

import dev.easel.command.EngineId;
import dev.easel.command.EngineKind;

/** Declares A1111, which is reached as Forge is. */
public final class Automatic1111Plugin extends ForgePlugin {
    @Override
    public EngineId id() {
        return EngineKind.AUTOMATIC1111;
    }
}
