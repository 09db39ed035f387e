package dev.easel.valves;

import static dev.easel.command.ValueTypes.SECRET;
import static dev.easel.command.ValueTypes.SWITCH;
import static dev.easel.command.ValueTypes.decimal;
import static dev.easel.command.ValueTypes.integer;
import static dev.easel.command.ValueTypes.listOf;

import dev.easel.command.EngineKind;
import dev.easel.command.Option;
import dev.easel.command.Ratio;
import dev.easel.command.Size;
import dev.easel.command.ValueType;
import dev.easel.command.ValueTypes;
import dev.easel.support.Text;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The table of settings. Those that a command can set take their name, type and summary from its option. */
public final class Valve<T> {
    private static final List<Valve<?>> ALL = new ArrayList<>();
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

    public static final Valve<EngineKind> ENGINE = of(Option.ENGINE, null);
    public static final Valve<String> MODEL = of(Option.MODEL, null);
    public static final Valve<Size> SIZE = of(Option.SIZE, null);
    public static final Valve<Ratio> RATIO = of(Option.RATIO, null);
    public static final Valve<Integer> STEPS = of(Option.STEPS, null);
    public static final Valve<Long> SEED = of(Option.SEED, null);
    public static final Valve<Double> CFG = of(Option.CFG, null);
    public static final Valve<Double> DISTILLED_CFG = of(Option.DISTILLED_CFG, null);
    public static final Valve<String> SAMPLER = of(Option.SAMPLER, null);
    public static final Valve<String> SCHEDULER = of(Option.SCHEDULER, null);
    public static final Valve<String> NEGATIVE_PROMPT =
            user("negative_prompt", WORDS, null, "Added to every negative prompt; `none` drops the preset's");
    public static final Valve<Boolean> HIRES = of(Option.HIRES, false);
    public static final Valve<Double> HIRES_SCALE = of(Option.HIRES_SCALE, 2.0);
    public static final Valve<String> HIRES_UPSCALER = of(Option.HIRES_UPSCALER, "Latent");
    public static final Valve<Double> HIRES_DISTILLED_CFG = of(Option.HIRES_DISTILLED_CFG, 3.5);
    public static final Valve<Double> DENOISING = of(Option.DENOISING, 0.45);
    public static final Valve<Boolean> ENHANCE = of(Option.ENHANCE, true);
    public static final Valve<Boolean> AUDIT = of(Option.AUDIT, true);
    public static final Valve<Boolean> STRICT_AUDIT =
            user("strict_audit", SWITCH, false, "The audit weighs misses harder");
    public static final Valve<Integer> MIN_SCORE = of(Option.MIN_SCORE, 0);
    public static final Valve<Boolean> FAST = of(Option.FAST, false);
    public static final Valve<Boolean> DEBUG = of(Option.DEBUG, false);
    public static final Valve<String> WORKFLOW = of(Option.WORKFLOW, null);
    public static final Valve<String> OPENAI_AUTH = of(Option.OPENAI_AUTH, null);
    public static final Valve<String> GEMINI_AUTH = of(Option.GEMINI_AUTH, null);
    public static final Valve<String> AUTOMATIC1111_AUTH = of(Option.AUTOMATIC1111_AUTH, null);

    public static final Valve<String> LLM = admin(
            "llm", LLM_NAME, null, "The LLM that writes prompts, as `provider:model`; unset, the chat's own model");
    public static final Valve<String> VISION_LLM =
            admin("vision_llm", LLM_NAME, null, "The model that audits; unset, the LLM if it can see");
    public static final Valve<String> OLLAMA_URL = admin("ollama_url", URL, null, "Ollama's address");
    public static final Valve<String> OPENAI_URL =
            admin("openai_url", URL, null, "The address of OpenAI or a compatible server, with `/v1`");
    public static final Valve<String> OPENAI_LLM_URL =
            admin("openai_llm_url", URL, null, "A separate OpenAI-compatible server for `openai:` LLMs");
    public static final Valve<String> OPENAI_LLM_AUTH =
            admin("openai_llm_auth", SECRET, null, "The key for `openai_llm_url`");
    public static final Valve<String> GEMINI_URL = admin("gemini_url", URL, null, "Gemini's address, with `/v1beta`");
    public static final Valve<String> FORGE_URL = admin("forge_url", URL, null, "The address of Forge or A1111");
    public static final Valve<String> COMFYUI_URL = admin("comfyui_url", URL, null, "ComfyUI's address");
    public static final Valve<Boolean> EASY_CLOUD_MODE = admin(
            "easy_cloud_mode",
            SWITCH,
            true,
            "Where no URL is set, use the vendors' public endpoints and Ollama's usual port");
    public static final Valve<Integer> GENERATION_TIMEOUT = admin(
            "generation_timeout", integer(1, 86_400), 120, "Seconds to wait for a back end that shows no progress");
    public static final Valve<Boolean> EXTREME_VRAM_CLEANUP = admin(
            "extreme_vram_cleanup",
            SWITCH,
            false,
            "Unload all of Ollama's models before drawing, and the image model before the audit");
    public static final Valve<Boolean> PERSISTENT_VISION_CACHE =
            admin("persistent_vision_cache", SWITCH, true, "Remember on disk which models can see");
    public static final Valve<List<String>> ALLOWED_MODELS = admin(
            "allowed_models",
            listOf(ValueTypes.NAME, "model names"),
            null,
            "The only models that may be used; `*` stands for any letters");
    public static final Valve<List<EngineKind>> FALLBACK_ENGINES = admin(
            "fallback_engines",
            listOf(ValueTypes.ENGINE, "engines' names"),
            null,
            "Engines to try, in order, when the chosen one is down");
    public static final Valve<Double> MAX_MEGAPIXELS =
            admin("max_megapixels", decimal(0.01, 1000), 17.0, "The largest picture, high-res included");
    public static final Valve<Integer> MAX_STEPS =
            admin("max_steps", integer(1, 1000), 150, "The most steps for a picture");
    public static final Valve<Integer> MAX_IMAGES =
            admin("max_images", integer(1, 1000), 16, "The most pictures that one command draws, attempts included");
    public static final Valve<Integer> MAX_QUEUED_JOBS =
            admin("max_queued_jobs", integer(1, 10_000), 32, "The most unfinished jobs of one user");
    public static final Valve<Double> RETENTION_DAYS = admin(
            "retention_days",
            decimal(0.0001, 100_000),
            null,
            "Days after which pictures and jobs are deleted; unset, all are kept");
    public static final Valve<Double> MAX_STORAGE_MB = admin(
            "max_storage_mb",
            decimal(0.01, 1e9),
            null,
            "Megabytes of pictures for each user, past which their oldest are deleted");
    public static final Valve<List<String>> WILDCARD_FOLDERS =
            admin("wildcard_folders", FOLDERS, null, "Further folders of wildcard lists");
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
    private final ValueType<T> type;
    private final @Nullable T fallback;
    private final String summary;
    private final boolean adminOnly;

    private Valve(String name, ValueType<T> type, @Nullable T fallback, String summary, boolean adminOnly) {
        this.name = name;
        this.type = type;
        this.fallback = fallback;
        this.summary = summary;
        this.adminOnly = adminOnly;
    }

    private static <T> Valve<T> of(Option<T> option, @Nullable T fallback) {
        return user(option.longName(), option.type(), fallback, option.summary());
    }

    private static <T> Valve<T> user(String name, ValueType<T> type, @Nullable T fallback, String summary) {
        return listed(new Valve<>(name, type, fallback, summary, false));
    }

    private static <T> Valve<T> admin(String name, ValueType<T> type, @Nullable T fallback, String summary) {
        return listed(new Valve<>(name, type, fallback, summary, true));
    }

    private static <T> Valve<T> listed(Valve<T> valve) {
        ALL.add(valve);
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
        return Collections.unmodifiableList(ALL);
    }

    public static List<Valve<?>> forUsers() {
        return ALL.stream().filter(valve -> !valve.adminOnly).toList();
    }

    /** By its own name or any name of its option. */
    public static Optional<Valve<?>> named(String typed) {
        String name = Option.named(typed).map(Option::longName).orElse(Text.lower(typed));
        return ALL.stream().filter(valve -> valve.name.equals(name)).findFirst();
    }

    /** @throws EaselException naming the valve and what it takes */
    public String canonical(String typed) {
        // A URL with a password or a query is refused, and the error must not repeat them.
        return type.canonical(
                name, type.equals(URL) ? typed.replaceAll("[^/]*@", "…@").replaceAll("\\?.*", "?…") : typed);
    }

    public String name() {
        return name;
    }

    public String variable() {
        return "EASEL_" + name.toUpperCase(Locale.ROOT);
    }

    public ValueType<T> type() {
        return type;
    }

    public Optional<String> defaultText() {
        return Optional.ofNullable(fallback).map(type::format);
    }

    public String summary() {
        return summary;
    }

    public boolean adminOnly() {
        return adminOnly;
    }
}
