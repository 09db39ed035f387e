package dev.easel.settings.valves;

import static dev.easel.settings.option.ValueTypes.SECRET;
import static dev.easel.settings.option.ValueTypes.SWITCH;
import static dev.easel.settings.option.ValueTypes.decimal;
import static dev.easel.settings.option.ValueTypes.integer;
import static dev.easel.settings.option.ValueTypes.listOf;

import dev.easel.base.Text;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Plugin;
import dev.easel.settings.option.Ratio;
import dev.easel.settings.option.Size;
import dev.easel.settings.option.ValueType;
import dev.easel.settings.option.ValueTypes;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The table of settings. Those that a command can set take their name, type and summary from its option. */
public final class Valve<T> {
    private static final List<Valve<?>> BUILT_IN = new ArrayList<>();
    private static final Map<Option<?>, Valve<?>> OF_OPTIONS = new ConcurrentHashMap<>();
    private static final ValueType<String> URL = new ValueType<>(
            ValueType.Shape.TEXT,
            "an http or https address with no password or query in it",
            List.of(),
            Valve::url,
            url -> url);
    private static final ValueType<String> LLM_NAME = ValueTypes.matching(
            ValueType.Shape.TEXT,
            "provider:model, as in ollama:gemma3:4b; the providers are ollama, openai and gemini",
            "(ollama|openai|gemini):\\S{1,200}");
    private static final ValueType<String> WORDS =
            ValueTypes.matching(ValueType.Shape.TEXT, "up to 2,000 characters on one line", "[^\\p{Cc}]{1,2000}");

    private static final ValueType<List<String>> FOLDERS =
            listOf(ValueTypes.matching(ValueType.Shape.TEXT, "a folder", "[^\\p{Cc}]{1,1000}"), "folders");

    public static final Valve<EngineId> ENGINE_ID = of(Option.ENGINE_ID);
    public static final Valve<String> MODEL = of(Option.MODEL);
    public static final Valve<Size> SIZE = of(Option.SIZE);
    public static final Valve<Ratio> RATIO = of(Option.RATIO);
    public static final Valve<Integer> STEPS = of(Option.STEPS);
    public static final Valve<Long> SEED = of(Option.SEED);
    public static final Valve<Double> CFG = of(Option.CFG);
    public static final Valve<Double> DISTILLED_CFG = of(Option.DISTILLED_CFG);
    public static final Valve<String> SAMPLER = of(Option.SAMPLER);
    public static final Valve<String> SCHEDULER = of(Option.SCHEDULER);
    public static final Valve<String> NEGATIVE_PROMPT =
            user("negative_prompt", WORDS, null, "Added to every negative prompt; `none` drops the preset's");
    public static final Valve<Boolean> HIRES = of(Option.HIRES);
    public static final Valve<Double> HIRES_SCALE = of(Option.HIRES_SCALE);
    public static final Valve<String> HIRES_UPSCALER = of(Option.HIRES_UPSCALER);
    public static final Valve<Double> HIRES_DISTILLED_CFG = of(Option.HIRES_DISTILLED_CFG);
    public static final Valve<Double> DENOISING = of(Option.DENOISING);
    public static final Valve<Boolean> ENHANCE = of(Option.ENHANCE);
    public static final Valve<Boolean> AUDIT = of(Option.AUDIT);
    public static final Valve<Boolean> STRICT_AUDIT =
            user("strict_audit", SWITCH, false, "The audit weighs misses harder");
    public static final Valve<Boolean> PREVIEWS = user("previews", SWITCH, true, "Shows the picture as it forms");
    public static final Valve<Integer> MIN_SCORE = of(Option.MIN_SCORE);
    public static final Valve<Boolean> FAST = of(Option.FAST);
    public static final Valve<Boolean> DEBUG = of(Option.DEBUG);
    public static final Valve<String> WORKFLOW = of(Option.WORKFLOW);
    public static final Valve<String> OPENAI_AUTH = of(Option.OPENAI_AUTH);
    public static final Valve<String> GEMINI_AUTH = of(Option.GEMINI_AUTH);
    public static final Valve<String> AUTOMATIC1111_AUTH = of(Option.AUTOMATIC1111_AUTH);

    public static final Valve<String> LLM = admin(
            "llm",
            LLM_NAME,
            null,
            "The LLM that writes prompts, as `provider:model`; unset, the chat's own model if that is free");
    public static final Valve<String> VISION_LLM =
            admin("vision_llm", LLM_NAME, null, "The model that audits; unset, the LLM if it can see");
    public static final Valve<String> JUDGE = admin(
            "judge",
            ValueTypes.matching(
                    ValueType.Shape.TEXT,
                    "siglip, clip, pickscore, quality or off",
                    "(?i)siglip|clip|pickscore|quality|off"),
            "siglip",
            "The embedded judge: `siglip`, `clip` or `pickscore` rates match and quality, `quality` only that, `off` nothing");
    public static final Valve<String> OLLAMA_URL = admin("ollama_url", URL, null, "Ollama's address");
    public static final Valve<String> OPENAI_URL =
            admin("openai_url", URL, null, "The address of OpenAI or a compatible server, with `/v1`");
    public static final Valve<String> OPENAI_LLM_URL =
            admin("openai_llm_url", URL, null, "A separate OpenAI-compatible server for `openai:` LLMs");
    public static final Valve<String> OPENAI_LLM_AUTH =
            admin("openai_llm_auth", SECRET, null, "The key for `openai_llm_url`");
    public static final Valve<String> GEMINI_URL = admin("gemini_url", URL, null, "Gemini's address, with `/v1beta`");

    public static final Valve<Boolean> EASY_CLOUD_MODE = admin(
            "easy_cloud_mode",
            SWITCH,
            true,
            "Where no URL is set, use the vendors' public endpoints and Ollama's usual port");
    public static final Valve<Integer> GENERATION_TIMEOUT = admin(
            "generation_timeout",
            integer(1, 86_400),
            120,
            "Seconds to wait for a back end that shows no progress; from 120 up, a cloud's picture gets at least 900");
    public static final Valve<Boolean> EXTREME_VRAM_CLEANUP = admin(
            "extreme_vram_cleanup",
            SWITCH,
            false,
            "Unload all of Ollama's models before drawing, and the image model before the audit");
    public static final Valve<Boolean> PERSISTENT_VISION_CACHE =
            admin("persistent_vision_cache", SWITCH, true, "Remember on disk which models can see");
    public static final Valve<FilterLevel> CONTENT_FILTER = admin(
            "content_filter",
            FilterLevel.TYPE,
            null,
            "`general` refuses nudity, sex and gore; `child` also violence, drugs and what is suggestive; unset, it is `off`");
    /** Only a group has it, so it is not among {@link #all}. */
    public static final Valve<List<String>> GUARDIANS = forAdmins(
            "guardians",
            listOf(ValueTypes.matching(ValueType.Shape.TEXT, "a group", "[^\\p{Cc}]{1,100}"), "groups' names"),
            null,
            "Groups whose members see this group's pictures and refusals, and for seven days what it deletes");

    public static final Valve<List<String>> ALLOWED_MODELS = admin(
            "allowed_models",
            listOf(ValueTypes.NAME, "model names"),
            null,
            "The only models that may be used; `*` stands for any letters");
    public static final Valve<List<EngineId>> FALLBACK_ENGINES = listed(new Valve<>(
            "fallback_engines",
            () -> listOf(ValueTypes.engine(), "engines' names"),
            null,
            "Engines to try, in order, when the chosen one is down",
            true));
    public static final Valve<Boolean> CANCEL_ON_DISCONNECT = admin(
            "cancel_on_disconnect",
            SWITCH,
            true,
            "Without Easel's function, Open WebUI's Stop looks like a broken link. On, both cancel the job; off, both let it finish");
    public static final Valve<Double> MAX_MEGAPIXELS =
            admin("max_megapixels", decimal(0.01, 1000), 17.0, "The largest picture, high-res included");
    public static final Valve<Integer> MAX_STEPS =
            admin("max_steps", integer(1, 1000), 150, "The most steps for a picture");
    public static final Valve<Integer> MAX_IMAGES =
            admin("max_images", integer(1, 1000), 16, "The most pictures that one command draws, attempts included");
    public static final Valve<Integer> MAX_QUEUED_JOBS =
            admin("max_queued_jobs", integer(1, 10_000), 32, "The most unfinished jobs of one user");
    public static final Valve<Integer> DAILY_IMAGES = admin(
            "daily_images", integer(0, 1_000_000), null, "The most pictures for one user in a day, attempts included");
    public static final Valve<Integer> DAILY_CLOUD_IMAGES = admin(
            "daily_cloud_images", integer(0, 1_000_000), null, "The most of those on paid engines; 0 forbids them");
    public static final Valve<Double> MONTHLY_BUDGET = admin(
            "monthly_budget",
            decimal(0, 1_000_000),
            20.0,
            "Dollars a month on the admin's keys, for everyone together; of a group, for its members together");
    public static final Valve<Double> USER_MONTHLY_BUDGET = admin(
            "user_monthly_budget", decimal(0, 1_000_000), null, "Dollars a month on the admin's keys, for each user");
    public static final Valve<Double> RETENTION_DAYS = admin(
            "retention_days",
            decimal(0.0001, 100_000),
            null,
            "Days after which jobs, and pictures with no tag or note, are deleted; unset, all are kept");
    public static final Valve<Double> MAX_STORAGE_MB = admin(
            "max_storage_mb",
            decimal(0.01, 1e9),
            null,
            "Megabytes of pictures for each user, past which their oldest with no tag or note are deleted");
    public static final Valve<List<String>> WILDCARD_FOLDERS =
            admin("wildcard_folders", FOLDERS, null, "Further folders of wildcard lists");
    public static final Valve<List<String>> STYLE_FOLDERS =
            admin("style_folders", FOLDERS, null, "Further folders or single files of styles, from A1111 or Fooocus");
    public static final Valve<List<String>> REFERENCE_FOLDERS = admin(
            "reference_folders",
            FOLDERS,
            null,
            "Further folders with a folder of pictures for each category of `ref=`");
    public static final Valve<List<String>> MODEL_FOLDERS = admin(
            "model_folders",
            FOLDERS,
            null,
            "Further folders of models, such as Forge's or ComfyUI's; they are only read");
    public static final Valve<Integer> MODEL_IDLE_MINUTES = admin(
            "model_idle_minutes",
            integer(0, 100_000),
            15,
            "Minutes after which an unused local model leaves memory; 0 keeps it");
    public static final Valve<Double> WEIGHT_CACHE_GB = admin(
            "weight_cache_gb",
            decimal(0, 100_000),
            null,
            "Gigabytes of converted weights to keep on disk; the least recently used go first");
    public static final Valve<String> PRECISION = admin(
            "precision",
            ValueTypes.matching(ValueType.Shape.TEXT, "auto, fp16 or fp32", "(?i)auto|fp16|fp32"),
            "auto",
            "The local engine's numbers: `auto` takes 8 bits where that is safe and faster, `fp16` never does, `fp32` is exact");
    public static final Valve<Boolean> USER_WORKFLOWS = admin(
            "user_workflows",
            SWITCH,
            false,
            "Users who are not admins may add ComfyUI workflows, which run code on its server");
    public static final Valve<Double> LORA_SCALE =
            admin("lora_scale", decimal(0, 10), 1.0, "Multiplies every LoRA's strength");
    public static final Valve<Double> MAX_LORA_STRENGTH =
            admin("max_lora_strength", decimal(0, 100), null, "The largest strength of a LoRA, in either direction");
    public static final Valve<Boolean> CIVITAI_LOOKUP = admin(
            "civitai_lookup", SWITCH, false, "Send local models' hashes to CivitAI, to learn their trigger words");
    public static final Valve<String> CIVITAI_URL =
            admin("civitai_url", URL, null, "The address of CivitAI or a mirror");
    public static final Valve<String> CIVITAI_AUTH =
            admin("civitai_auth", SECRET, null, "The key for downloads from CivitAI");

    private final String name;
    private final Supplier<ValueType<T>> type;
    private final @Nullable T fallback;
    private final String summary;
    private final boolean adminOnly;

    private Valve(String name, Supplier<ValueType<T>> type, @Nullable T fallback, String summary, boolean adminOnly) {
        this.name = name;
        this.type = type;
        this.fallback = fallback;
        this.summary = summary;
        this.adminOnly = adminOnly;
    }

    /** The valve of an option that has one. */
    @SuppressWarnings("unchecked")
    public static <T> Valve<T> of(Option<T> option) {
        return (Valve<T>) OF_OPTIONS.computeIfAbsent(
                option,
                any -> new Valve<>(
                        option.longName(), option::type, option.defaultValue().orElse(null), option.summary(), false));
    }

    /** An admin's valve, for a {@link ValvePlugin} to list. */
    public static <T> Valve<T> forAdmins(String name, ValueType<T> type, @Nullable T fallback, String summary) {
        return new Valve<>(name, () -> type, fallback, summary, true);
    }

    /** The address of a plugin's server. */
    public static Valve<String> address(String name, String summary) {
        return forAdmins(name, URL, null, summary);
    }

    private static <T> Valve<T> user(String name, ValueType<T> type, @Nullable T fallback, String summary) {
        return listed(new Valve<>(name, () -> type, fallback, summary, false));
    }

    private static <T> Valve<T> admin(String name, ValueType<T> type, @Nullable T fallback, String summary) {
        return listed(forAdmins(name, type, fallback, summary));
    }

    private static <T> Valve<T> listed(Valve<T> valve) {
        BUILT_IN.add(valve);
        return valve;
    }

    private static Optional<String> url(String typed) {
        try {
            URI uri = new URI(typed);
            // Not getHost: it is null for a name with an underscore, which Docker allows.
            boolean plain = typed.matches("https?://[^/].*")
                    && uri.getRawAuthority() != null
                    && !uri.getRawAuthority().contains("@")
                    && uri.getRawQuery() == null
                    && uri.getRawFragment() == null;
            return plain ? Optional.of(typed.replaceFirst("/+$", "")) : Optional.empty();
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    public static List<Valve<?>> all() {
        return All.VALVES;
    }

    public static List<Valve<?>> forUsers() {
        return all().stream().filter(valve -> !valve.adminOnly).toList();
    }

    /** By its own name or any name of its option. */
    public static Optional<Valve<?>> named(String typed) {
        String name = Option.named(typed).map(Option::longName).orElse(Text.lower(typed));
        return all().stream().filter(valve -> valve.name.equals(name)).findFirst();
    }

    /** @throws EaselException naming the valve and what it takes */
    public String canonical(String typed) {
        // A URL with a password or a query is refused, and the error must not repeat them.
        return type().canonical(
                        name,
                        type().equals(URL) ? typed.replaceAll("[^/]*@", "…@").replaceAll("\\?.*", "?…") : typed);
    }

    public String name() {
        return name;
    }

    public String variable() {
        return "EASEL_" + name.toUpperCase(Locale.ROOT);
    }

    public ValueType<T> type() {
        return type.get();
    }

    public Optional<String> defaultText() {
        return Optional.ofNullable(fallback).map(type()::format);
    }

    public String summary() {
        return summary;
    }

    public boolean adminOnly() {
        return adminOnly;
    }

    /** Made at first use, since plugins declare their valves through this class. */
    private static final class All {
        static final List<Valve<?>> VALVES = Stream.<Stream<Valve<?>>>of(
                        Option.all().stream().filter(Option::hasValve).map(Valve::of),
                        BUILT_IN.stream(),
                        Plugin.all(ValvePlugin.class).stream().flatMap(plugin -> plugin.valves().stream()))
                .flatMap(valves -> valves)
                .distinct()
                .sorted(Comparator.<Valve<?>, Boolean>comparing(Valve::adminOnly)
                        .thenComparing(valve -> valve.type().isSecret()))
                .toList();
    }
}
