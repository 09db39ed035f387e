package dev.easel.valves;

/** Where a value comes from, strongest first. */
public enum Layer {
    COMMAND("command"),
    CONTROLS("user (chat controls)"),
    USER("user"),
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

    /** Whether the person asking chose the value, not an admin or Easel. */
    public boolean isPersonal() {
        return beats(ENVIRONMENT);
    }
}
