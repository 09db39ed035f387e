package dev.easel.language.metadata;

import static java.util.stream.Collectors.joining;

import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.base.picture.EmbeddedTexts;
import dev.easel.base.picture.PngText;
import dev.easel.language.command.Recipe;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Option;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

/** Writes the {@code parameters} text that Forge, A1111 and CivitAI read from a picture. */
public final class Infotext {
    static final String KEYWORD = "parameters";
    /** Holds the command that repeats the picture. */
    static final String OWN_KEYWORD = "easel";

    private static final int MODEL_HASH = 10;
    private static final int LORA_HASH = 12;

    private Infotext() {}

    /** The drawing's PNG with its settings in it. Forge's own text is kept, since it knows what its extensions did. */
    public static byte[] stamp(Drawing drawing, DrawRequest request, String repeatCommand) {
        EmbeddedTexts.Field own = new EmbeddedTexts.Field(OWN_KEYWORD, repeatCommand);
        return PngText.add(
                drawing.png(),
                PngText.find(drawing.png(), KEYWORD).isPresent()
                        ? List.of(own)
                        : List.of(new EmbeddedTexts.Field(KEYWORD, text(drawing, request)), own));
    }

    private static String text(Drawing drawing, DrawRequest request) {
        Settings settings = request.settings();
        // A cloud engine's "high-res" is a quality, and it has no steps.
        Optional<Settings.Hires> hires = Optional.ofNullable(settings.hires()).filter(any -> settings.steps() != null);
        Map<String, Object> fields = new LinkedHashMap<>();
        // Readers find the line of settings by its first word.
        fields.put("Steps", 1);
        // Some of them need these two, although a cloud has neither.
        fields.put("Sampler", Recipe.NO_SAMPLER);
        fields.put("Schedule type", null);
        fields.put("CFG scale", 1);
        for (Option<?> option : Option.all()) {
            option.pngField()
                    .ifPresent(name -> settings.text(option)
                            .ifPresent(value -> fields.put(
                                    name, !option.isFlag() ? value : value.equals("on") ? "True" : "False")));
        }
        fields.put("Seed", drawing.seed());
        fields.put("Size", hires.isPresent() ? settings.size() : drawing.size());
        fields.put(
                "Model hash",
                drawing.hashes().model().isEmpty()
                        ? null
                        : start(drawing.hashes().model(), MODEL_HASH));
        fields.put(
                "Model",
                drawing.model().replaceFirst(".*[/\\\\]", "").replaceFirst("(?i)\\.(safetensors|ckpt|gguf)$", ""));
        fields.put("Denoising strength", hires.map(Settings.Hires::denoising).orElse(settings.strength()));

        hires.ifPresent(pass -> {
            fields.put("Hires upscale", pass.scale());
            fields.put("Hires upscaler", pass.upscaler());
        });
        if (!drawing.hashes().loras().isEmpty()) {
            fields.put(
                    "Lora hashes",
                    drawing.hashes().loras().entrySet().stream()
                            .sorted(Map.Entry.comparingByKey())
                            .map(lora ->
                                    lora.getKey().replaceAll("[:,]", "") + ": " + start(lora.getValue(), LORA_HASH))
                            .collect(joining(", ")));
        }
        fields.put("Version", "Easel");
        fields.values().removeIf(Objects::isNull);
        // On one line each, a prompt cannot pass for the line after it.
        return Text.oneLine(request.prompt() + " "
                        + settings.loras().stream().map(Settings.Lora::tag).collect(joining(" ")))
                + (request.negative().isEmpty() ? "" : "\nNegative prompt: " + Text.oneLine(request.negative()))
                + fields.entrySet().stream()
                        .map(field -> field.getKey() + ": " + written(field.getValue()))
                        .collect(joining(", ", "\n", ""))
                + civitaiHashes(drawing.hashes());
    }

    /** CivitAI's own form, which readers that split the line at every comma and colon still find. */
    private static String civitaiHashes(Drawing.FileHashes hashes) {
        Map<String, String> all = new TreeMap<>();
        all.put("model", start(hashes.model(), MODEL_HASH));
        hashes.loras().forEach((name, hash) -> all.put("lora:" + name.replace("}", ""), start(hash, LORA_HASH)));
        all.values().removeIf(String::isEmpty);
        return all.isEmpty() ? "" : ", Hashes: " + Json.write(all);
    }

    private static String written(Object value) {
        String text = value instanceof Double number ? Text.number(number) : value.toString();
        return text.matches("[^,:\"\\n]*") ? text : Json.write(text);
    }

    private static String start(String hash, int digits) {
        return hash.substring(0, Math.min(digits, hash.length()));
    }
}
