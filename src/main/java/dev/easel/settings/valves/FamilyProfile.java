package dev.easel.settings.valves;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.settings.option.ValueType;
import dev.easel.settings.option.ValueTypes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One entry of a file in {@code valves/families}: how its models are recognised, what they need and what suits them. */
public final class FamilyProfile {
    static final String UNKNOWN = "unknown";

    /** The keys that say what a model is and needs, as against how to draw with it. */
    static final Set<String> DESCRIPTION_KEYS = Set.of(
            "title",
            "shortcuts",
            "licence",
            "download",
            "size_step",
            "vram_gb",
            "edit_pictures",
            "companions",
            "comfyui",
            "forge");

    private static final Set<String> OTHER_KEYS = Set.of("extends", "names", "bases", "dialect", "when");
    private static final List<String> DIALECTS = List.of("clip", "tags", "prose");
    private static final Map<String, String> USUAL_VALUES =
            Map.of("size", "1024x1024", "steps", "20", "cfg_scale", "7");

    private final String name;
    private final ObjectNode fields;
    private final Optional<Pattern> names;
    private final List<Companion> companions;
    private final int sizeStep;
    private final int editPictures;
    private final Optional<Double> vramGb;
    private final Map<String, String> values = new HashMap<>(USUAL_VALUES);
    private final Map<String, Map<String, String>> overrides = new HashMap<>();

    /** @throws EaselException when a field has a value that it cannot take */
    FamilyProfile(String name, ObjectNode fields) {
        this.name = name;
        this.fields = fields;
        if (!DIALECTS.contains(dialect())) {
            throw EaselException.badInput("bad_value", "`dialect` takes " + String.join(", ", DIALECTS) + ".");
        }
        names = Fields.text(fields, "names").map(FamilyProfile::pattern);
        companions = companionsIn(fields.path("companions"));
        sizeStep = number("size_step", ValueTypes.integer(8, 128)).orElse(8);
        editPictures = number("edit_pictures", ValueTypes.integer(0, 100)).orElse(0);
        vramGb = number("vram_gb", ValueTypes.decimal(0, 1000));
        values.putAll(valvesIn(fields.deepCopy().remove(DESCRIPTION_KEYS).remove(OTHER_KEYS)));
        fields.path("when")
                .properties()
                .forEach(when -> overrides.put(condition(when.getKey()), valvesIn(when.getValue())));
    }

    private <T> Optional<T> number(String key, ValueType<T> type) {
        return Fields.text(fields, key).map(text -> type.parse(key, text));
    }

    private static String condition(String key) {
        return key.equals(Preset.EDITING) || key.equals(Preset.GPU)
                ? key
                : ValueTypes.engine().parse("when", key).id();
    }

    private static Map<String, String> valvesIn(JsonNode pairs) {
        Map<String, String> checked = new HashMap<>(Changes.strict(ValveJson.read(pairs), false));
        checked.values().removeIf(String::isEmpty);
        return checked;
    }

    private static List<Companion> companionsIn(JsonNode section) {
        return section.properties().stream()
                .filter(entry -> !entry.getValue().isNull())
                .map(entry -> new Companion(
                        role(entry.getKey()),
                        pattern(Fields.text(entry.getValue(), "names")
                                .orElseThrow(() -> EaselException.badInput(
                                        "bad_value",
                                        "the companion %s needs `names`.".formatted(quote(entry.getKey()))))),
                        Json.text(entry.getValue().path("download"))))
                .toList();
    }

    private static Companion.Role role(String key) {
        return Stream.of(Companion.Role.values())
                .filter(role -> role.name().equalsIgnoreCase(key))
                .findFirst()
                .orElseThrow(() -> EaselException.badInput(
                        "bad_value",
                        "`companions` takes text_encoder, text_encoder_2, vae and edit_lora, not %s."
                                .formatted(quote(key))));
    }

    private static Pattern pattern(String regex) {
        return Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
    }

    public static boolean isGguf(String file) {
        return Text.lower(file).endsWith(".gguf");
    }

    public String name() {
        return name;
    }

    public String title() {
        return Fields.text(fields, "title").orElse(name);
    }

    public Optional<String> licence() {
        return Fields.text(fields, "licence");
    }

    /** Where to get the family's usual model. */
    public Optional<String> download() {
        return Fields.text(fields, "download");
    }

    public Preset preset() {
        return new Preset(this, values, overrides);
    }

    /** A picture's sides are multiples of it. */
    public int sizeStep() {
        return sizeStep;
    }

    /** How many pictures an edit by instruction takes; 0 for a family that cannot follow one. */
    public int editPictures() {
        return editPictures;
    }

    /** The text encoders and the VAE; none for a family whose checkpoints hold them. */
    public List<Companion> companions() {
        return companions.stream()
                .filter(companion -> companion.role() != Companion.Role.EDIT_LORA)
                .toList();
    }

    public Optional<Companion> companion(Companion.Role role) {
        return companions.stream().filter(companion -> companion.role() == role).findFirst();
    }

    /** What only that engine reads, such as ComfyUI's graphs; a missing node if there is nothing. */
    public JsonNode section(String engine) {
        return fields.path(engine);
    }

    boolean recognises(String model) {
        return names.filter(pattern -> pattern.matcher(model.replace('\\', '/')).find())
                .isPresent();
    }

    /** By its name or a shortcut, with any punctuation. */
    boolean isCalled(String typed) {
        return Stream.concat(Stream.of(name), Fields.list(fields, "shortcuts").stream())
                .map(FamilyProfile::squeezed)
                .anyMatch(squeezed(typed)::equals);
    }

    private static String squeezed(String name) {
        return Text.lower(name).replaceAll("[-_. ]", "");
    }

    ObjectNode fields() {
        return fields.deepCopy();
    }

    Optional<Pattern> names() {
        return names;
    }

    List<String> bases() {
        return Fields.list(fields, "bases");
    }

    String dialect() {
        return fields.path("dialect").asText("prose");
    }

    OptionalDouble vramGb() {
        return vramGb.map(OptionalDouble::of).orElse(OptionalDouble.empty());
    }
}
