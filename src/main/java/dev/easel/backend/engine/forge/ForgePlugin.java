package dev.easel.backend.engine.forge;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.backend.engine.remote.Remote;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Valve;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;

/** Declares Forge, and with it the server that A1111 shares. */
public class ForgePlugin implements EnginePlugin {
    public static final EngineId ID = EngineId.of("forge", "Forge", false, "f");

    static final Backend.Service SERVER = Backend.Service.of(
                    "Forge",
                    new Backend.Address(Valve.address("forge_url", "The address of Forge or A1111")),
                    "/sdapi/v1/sd-models")
            .withKey(
                    Valve.AUTOMATIC1111_AUTH,
                    key -> Map.entry(
                            "Authorization", "Basic " + Base64.getEncoder().encodeToString(key.getBytes(UTF_8))))
            .withErrors(new Backend.Errors(false, "Forge must be started with `--api`."));

    @Override
    public EngineId id() {
        return ID;
    }

    @Override
    public Engine create(Services services) {
        return new ForgeEngine(id(), services.get(Remote.class), services.get(ForgeSelections.class));
    }

    @Override
    public Optional<Backend.Service> server() {
        return Optional.of(SERVER);
    }

    @Override
    public boolean loadsModelFiles() {
        return true;
    }
}
