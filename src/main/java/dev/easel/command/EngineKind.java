package dev.easel.command;

/** The engines that a command can name. */
public enum EngineKind {
    LOCAL("l", "local", "The local engine"),
    FORGE("f", "forge", "Forge"),
    AUTOMATIC1111("a", "automatic1111", "A1111"),
    COMFYUI("c", "comfyui", "ComfyUI"),
    OPENAI("o", "openai", "OpenAI"),
    GEMINI("g", "gemini", "Gemini");

    private final String shortcut;
    private final String id;
    private final String title;

    EngineKind(String shortcut, String id, String title) {
        this.shortcut = shortcut;
        this.id = id;
        this.title = title;
    }

    String shortcut() {
        return shortcut;
    }

    public String id() {
        return id;
    }

    /** The name with which a sentence starts. */
    public String title() {
        return title;
    }

    /** A cloud engine bills for each picture and needs no GPU here. */
    public boolean isCloud() {
        return this == OPENAI || this == GEMINI;
    }
}
