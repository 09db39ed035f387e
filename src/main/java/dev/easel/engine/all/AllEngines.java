package dev.easel.engine.all;

import dev.easel.command.EngineKind;
import dev.easel.engine.Engines;
import dev.easel.engine.comfyui.ComfyEngine;
import dev.easel.engine.forge.ForgeEngine;
import dev.easel.engine.gemini.GeminiEngine;
import dev.easel.engine.local.LocalEngine;
import dev.easel.engine.openai.OpenAiEngine;
import dev.easel.engine.remote.Remote;
import dev.easel.home.Environment;
import dev.easel.home.Secrets;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.List;

/** The one list of engines. */
@Singleton
public final class AllEngines {
    AllEngines() {}

    @Produces
    @Singleton
    public static Engines of(LocalEngine local, Remote remote, Environment environment, Secrets secrets) {
        return new Engines(List.of(
                local,
                new ForgeEngine(EngineKind.FORGE, remote),
                new ForgeEngine(EngineKind.AUTOMATIC1111, remote),
                new ComfyEngine(remote, environment.home()),
                new OpenAiEngine(remote, user -> secrets.sign("pseudonym", user)),
                new GeminiEngine(remote)));
    }
}
