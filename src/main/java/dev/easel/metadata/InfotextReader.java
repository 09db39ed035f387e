package dev.easel.metadata;

import dev.easel.command.Command;
import dev.easel.command.Option;
import dev.easel.support.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads Forge's and A1111's text: the prompt, perhaps a negative prompt, and a line of settings. */
final class InfotextReader {
    static final String NO_SAMPLER = "Undefined";

    private static final String NEGATIVE = "Negative prompt:";
    private static final Pattern FIELD =
            Pattern.compile("\\G\\s*+([^:,]{1,60}+):\\s*+(\"(?:[^\"\\\\]++|\\\\.)*+\"|[^,]*+)(?:,|$)");

    private InfotextReader() {}

    static Optional<Command> read(String text) {
        // Extensions add lines of their own after the settings.
        List<String> lines = text.strip().lines().toList();
        int last = IntStream.range(0, lines.size())
                .filter(index -> lines.get(index).startsWith("Steps: "))
                .max()
                .orElse(-1);
        if (last < 0) {
            return Optional.empty();
        }
        Map<String, String> fields = new HashMap<>();
        FIELD.matcher(lines.get(last))
                .results()
                .forEach(field -> fields.put(
                        field.group(1),
                        field.group(2).startsWith("\"") ? Json.text(Json.parse(field.group(2))) : field.group(2)));
        UnaryOperator<String> field = name -> fields.getOrDefault(name, "");

        fields.remove("Sampler", NO_SAMPLER);
        // Before 2024 the schedule was part of the sampler's name.
        Matcher sampler = Pattern.compile("(.*) (Karras|Exponential)").matcher(field.apply("Sampler"));
        if (sampler.matches()) {
            fields.putAll(Map.of("Sampler", sampler.group(1), "Schedule type", sampler.group(2)));
        }
        Recipe recipe = new Recipe();
        Option.all().forEach(option -> option.pngField().ifPresent(name -> recipe.set(option, field.apply(name))));
        if (fields.containsKey("Hires upscale")) {
            recipe.set(Option.HIRES_SCALE, field.apply("Hires upscale"))
                    .set(Option.HIRES_UPSCALER, field.apply("Hires upscaler"))
                    .set(Option.DENOISING, field.apply("Denoising strength"));
        } else if (fields.containsKey("Denoising strength")) {
            recipe.warn(Recipes.FROM_ANOTHER_PICTURE);
        }
        String prompts = "\n" + String.join("\n", lines.subList(0, last));
        int negative = prompts.indexOf("\n" + NEGATIVE);
        return Optional.of(
                negative < 0
                        ? recipe.command(prompts, "")
                        : recipe.command(
                                prompts.substring(0, negative), prompts.substring(negative + 1 + NEGATIVE.length())));
    }
}
