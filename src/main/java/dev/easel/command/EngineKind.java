package dev.easel.command;

import java.util.List;

/** The engines whose ids were released as an enum. A new engine declares its own with {@link EngineId#of}. */
public enum EngineKind implements EngineId {
    LOCAL(EngineId.of("local", "The local engine", false, "l")),
    FORGE(EngineId.of("forge", "Forge", false, "f")),
    AUTOMATIC1111(EngineId.of("automatic1111", "A1111", false, "a", "a1111")),
    COMFYUI(EngineId.of("comfyui", "ComfyUI", false, "c", "comfy")),
    OPENAI(EngineId.of("openai", "OpenAI", true, "o")),
    GEMINI(EngineId.of("gemini", "Gemini", true, "g"));

    @SuppressWarnings("ImmutableEnumChecker") // A record of strings.
    private final EngineId declared;

    EngineKind(EngineId declared) {
        this.declared = declared;
    }

    @Override
    public String id() {
        return declared.id();
    }

    @Override
    public String title() {
        return declared.title();
    }

    @Override
    public boolean isCloud() {
        return declared.isCloud();
    }

    @Override
    public List<String> aliases() {
        return declared.aliases();
    }
}
