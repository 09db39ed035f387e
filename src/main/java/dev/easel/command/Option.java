package dev.easel.command;

import static dev.easel.command.ValueTypes.decimal;
import static dev.easel.command.ValueTypes.integer;

import dev.easel.support.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The one table of options. The parser, the help, the valves and the reference in the docs all read it. */
public final class Option<T> {
    private static final List<Option<?>> ALL = new ArrayList<>();

    public static final Option<EngineKind> ENGINE = add(ValueTypes.ENGINE, "ge en engine", "The engine that draws");
    public static final Option<String> MODEL =
            add(ValueTypes.NAME, "mdl model", "A model's name or shortcut; a shortcut implies its engine");
    public static final Option<Size> SIZE =
            add(ValueTypes.SIZE, "sz size", "Size in pixels: `768x512`, or `768` for a square");
    public static final Option<Ratio> RATIO = add(ValueTypes.RATIO, "ar aspect_ratio", "Aspect ratio, such as `16:9`");
    public static final Option<Integer> STEPS = add(integer(1, 1000), "stp steps", "Denoising steps");
    public static final Option<Long> SEED = add(ValueTypes.SEED, "sd seed", "The seed; -1 is random");
    public static final Option<Double> CFG = add(decimal(0, 100), "cs cfg cfg_scale", "Guidance (CFG) scale");
    public static final Option<Double> DISTILLED_CFG = add(
            decimal(0, 100),
            "dcs distilled_cfg_scale",
            "Flux's distilled guidance; sets `cs` to 1 unless that is given");
    public static final Option<String> SAMPLER =
            add(ValueTypes.SAMPLER, "smp sampler sampler_name", "The sampler, by name or shortcut");
    public static final Option<String> SCHEDULER =
            add(ValueTypes.SCHEDULER, "sch scheduler", "The noise schedule, by name or shortcut");
    public static final Option<String> STYLE = add(ValueTypes.STYLE, "stl style", "`v` vivid or `n` natural");
    public static final Option<Double> HIRES_SCALE = add(decimal(1, 8), "hr hr_scale", "High-res enlargement");
    public static final Option<String> HIRES_UPSCALER = add(ValueTypes.NAME, "hru hr_upscaler", "High-res upscaler");
    public static final Option<Double> HIRES_DISTILLED_CFG =
            add(decimal(0, 100), "hdcs hr_distilled_cfg", "Distilled guidance of the high-res pass");
    public static final Option<Double> DENOISING =
            add(decimal(0, 1), "dns denoising_strength", "How much an edit or the high-res pass repaints, 0 to 1");
    public static final Option<Integer> COUNT =
            add(integer(1, 100_000), "n count", "How many pictures, seeds counting up");
    public static final Option<Integer> BEST =
            add(integer(1, 100_000), "best", "Draws up to that many and returns the best audited");
    public static final Option<Integer> MIN_SCORE =
            add(integer(0, 100), "min_score", "Draws again while the audit's score is lower");
    public static final Option<Control> CONTROL =
            add(Control.TYPE, "ctl control", "ControlNet on the attached picture, such as `canny:0.5`");
    public static final Option<String> VAE =
            add(ValueTypes.NAME, "vae", "A VAE or TAESD in place of a local model's own");
    public static final Option<Integer> CLIP_SKIP =
            add(integer(1, 12), "clip_skip", "Which of the text encoder's layers a local model reads, from the end");
    public static final Option<String> WORKFLOW = add(ValueTypes.NAME, "wf workflow", "A ComfyUI workflow, by name");
    public static final Option<String> AUTH = add(ValueTypes.SECRET, "auth", "A key for this request's engine");
    public static final Option<String> OPENAI_AUTH = add(ValueTypes.SECRET, "openai_auth", "A key for OpenAI");
    public static final Option<String> GEMINI_AUTH = add(ValueTypes.SECRET, "gemini_auth", "A key for Gemini");
    public static final Option<String> AUTOMATIC1111_AUTH =
            add(ValueTypes.SECRET, "automatic1111_auth", "`user:password` for Forge or A1111");
    public static final Option<Boolean> HIRES =
            add(ValueTypes.SWITCH, "h enable_hr", "High-res pass; top quality on cloud engines");
    public static final Option<Boolean> ENHANCE =
            add(ValueTypes.SWITCH, "p enhanced_prompt", "An LLM translates and enhances the prompt");
    public static final Option<Boolean> AUDIT =
            add(ValueTypes.SWITCH, "a quality_audit", "A vision model audits the picture");
    public static final Option<Boolean> FAST =
            add(ValueTypes.SWITCH, "f fast_mode", "The local engine trades some exactness for speed");
    public static final Option<Boolean> DEBUG =
            add(ValueTypes.SWITCH, "d debug", "Shows the plan and the valves, and logs what is sent to back ends");

    private final ValueType<T> type;
    private final List<String> names;
    private final String summary;

    private Option(ValueType<T> type, List<String> names, String summary) {
        this.type = type;
        this.names = names;
        this.summary = summary;
    }

    /** @param names the short key first, the valve's name last */
    private static <T> Option<T> add(ValueType<T> type, String names, String summary) {
        Option<T> option = new Option<>(type, List.of(names.split(" ", -1)), summary);
        ALL.add(option);
        return option;
    }

    public static List<Option<?>> all() {
        return Collections.unmodifiableList(ALL);
    }

    /** The option typed as {@code name=value}. A flag's letter is not such a name. */
    public static Optional<Option<?>> named(String typed) {
        String name = Text.lower(typed).replace('-', '_');
        return ALL.stream()
                .filter(option -> option.assignableNames().contains(name))
                .findFirst();
    }

    static Optional<Option<?>> flag(String letter) {
        return ALL.stream()
                .filter(option -> option.isFlag() && option.key().equalsIgnoreCase(letter))
                .findFirst();
    }

    public List<String> assignableNames() {
        return isFlag() ? names.subList(1, names.size()) : names;
    }

    /** The canonical form of what a template gave for this option. */
    public String checked(String expanded) {
        return type.canonical(assignableNames().get(0), KeyMask.mask(Syntax.unquoted(Text.oneLine(expanded))));
    }

    boolean isTemplate(String value) {
        return !type.isSecret() && Syntax.isTemplate(value);
    }

    public boolean isFlag() {
        return type.shape() == ValueType.Shape.SWITCH;
    }

    public String key() {
        return names.get(0);
    }

    public String longName() {
        return names.get(names.size() - 1);
    }

    public ValueType<T> type() {
        return type;
    }

    public String summary() {
        return summary;
    }
}
