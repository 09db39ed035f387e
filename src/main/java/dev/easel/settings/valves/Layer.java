package dev.easel.settings.valves;

/** Where a value comes from, strongest first. */
public enum Layer {
    /** What the content filter forces. */
    FILTER("admin (content filter)"),
    COMMAND("command"),
    CONTROLS("user (chat controls)"),
    USER("user"),
    GROUP("admin (group)"),
    /** For a caller whose groups are not known. */
    STRICTEST_GROUP("admin (strictest group)"),
    ENVIRONMENT("admin (environment)"),
    PAGE("admin (Pipelines page)"),
    FILE("admin (file)"),
    PRESET("model preset"),
    DEFAULT("default");

    private final String label;

    Layer(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    public boolean beats(Layer other) {
        return compareTo(other) < 0;
    }

    /** What to add to a refusal by a limit of this layer. */
    public String whyLimited() {
        return this != STRICTEST_GROUP
                ? ""
                : " Easel does not know this caller's groups, so the strictest group's limits hold."
                        + " An admin can run `./easel connect` again.";
    }

    /** Whether the person asking chose the value, not an admin or Easel. */
    public boolean isPersonal() {
        return this != FILTER && beats(GROUP);
    }
}
