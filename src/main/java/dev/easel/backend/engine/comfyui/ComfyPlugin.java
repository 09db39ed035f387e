package dev.easel.backend.engine.comfyui;

import dev.easel.backend.engine.remote.Remote;
import dev.easel.base.home.Environment;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Valve;
import java.util.Optional;

/** Declares ComfyUI. */
public final class ComfyPlugin implements EnginePlugin {
    static final EngineId ID = EngineId.of("comfyui", "ComfyUI", false, "c", "comfy");

    public static final Backend.Service SERVER = Backend.Service.of(
            "ComfyUI", new Backend.Address(Valve.address("comfyui_url", "ComfyUI's address")), "/queue");

    @Override
    public EngineId id() {
        return ID;
    }

    @Override
    public Engine create(Services services) {
        return new ComfyEngine(
                services.get(Remote.class), services.get(Environment.class).home());
    }

    @Override
    public Optional<Backend.Service> server() {
        return Optional.of(SERVER);
    }

    @Override
    public boolean loadsModelFiles() {
        return true;
    }

    @Override
    public boolean runsWorkflows() {
        return true;
    }
}
