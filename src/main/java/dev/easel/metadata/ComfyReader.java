package dev.easel.metadata;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.Command;
import dev.easel.command.Option;
import dev.easel.engine.Settings;
import dev.easel.support.Json;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads the graph that ComfyUI saves in a picture, by following the wires back from its first sampler. */
final class ComfyReader {
    private static final Map<String, String> SAMPLERS =
            Map.of("dpm_2_ancestral", "DPM2 a", "dpmpp_2s_ancestral", "DPM++ 2S a", "euler_ancestral", "Euler a");

    private final JsonNode graph;

    private ComfyReader(JsonNode graph) {
        this.graph = graph;
    }

    static Optional<Command> read(String text) {
        // ComfyUI writes NaN, which JSON does not have.
        ComfyReader reader = new ComfyReader(Json.parse(text.replaceAll("(?<=[\\[: ])NaN(?=[\\],}])", "null")));
        return Json.items(reader.graph)
                .filter(ComfyReader::isSampler)
                .min(Comparator.comparingLong(node ->
                        reader.upstream(node).filter(ComfyReader::isSampler).count()))
                .flatMap(reader::commandOf);
    }

    private static boolean isSampler(JsonNode node) {
        return node.path("inputs").has("latent_image")
                && (node.path("inputs").has("positive") || node.path("inputs").has("guider"));
    }

    private Optional<Command> commandOf(JsonNode sampler) {
        JsonNode guide = sampler.path("inputs").has("guider") ? source(sampler.at("/inputs/guider")) : sampler;
        String prompt = textOf(guide, guide.path("inputs").has("positive") ? "positive" : "conditioning");
        if (prompt.isBlank()) {
            return Optional.empty();
        }
        JsonNode latent = source(sampler.at("/inputs/latent_image"));
        String samplerName = value(sampler, "sampler_name").replaceFirst("_gpu$", "");
        Recipe recipe = new Recipe()
                .set(Option.MODEL, value(sampler, "ckpt_name", "unet_name").replace('\\', '/'))
                .set(Option.STEPS, value(sampler, "steps"))
                .set(Option.SEED, value(sampler, "seed", "noise_seed"))
                .set(Option.CFG, value(sampler, "cfg"))
                .set(Option.DISTILLED_CFG, value(sampler, "guidance"))
                .set(
                        Option.SAMPLER,
                        SAMPLERS.getOrDefault(
                                samplerName,
                                samplerName.replace("dpmpp", "dpm++").replace('_', ' ')))
                .set(Option.SCHEDULER, value(sampler, "scheduler").replace('_', ' '));
        if (latent.path("inputs").has("width")) {
            recipe.set(Option.SIZE, value(latent, "width") + "x" + value(latent, "height"));
        } else {
            recipe.warn(Recipes.FROM_ANOTHER_PICTURE);
        }
        if (Json.items(graph).filter(ComfyReader::isSampler).count() > 1) {
            recipe.warn("The picture's workflow has several passes, and the command has only the first.");
        }
        String loras = upstream(sampler)
                .map(node -> node.path("inputs"))
                .filter(inputs -> inputs.path("lora_name").isTextual())
                .map(inputs -> new Settings.Lora(
                                inputs.path("lora_name")
                                        .asText()
                                        .replaceFirst(".*[/\\\\]", "")
                                        .replaceFirst("\\.\\w+$", ""),
                                inputs.path("strength_model").asDouble(1),
                                inputs.path("strength_clip").asDouble(0))
                        .tag())
                .collect(joining(" "));
        return Optional.of(recipe.command(prompt + " " + loras, textOf(guide, "negative")));
    }

    /** A ControlNet node passes both prompts on, so the wire of the same name is followed through it. */
    private String textOf(JsonNode start, String input) {
        JsonNode node = source(start.path("inputs").path(input));
        for (int left = graph.size();
                left > 0 && node.path("inputs").path(input).isArray();
                left--) {
            node = source(node.path("inputs").path(input));
        }
        return node.path("class_type").asText().equals("ConditioningZeroOut")
                ? ""
                : value(node, "text", "text_g", "t5xxl", "prompt", "string");
    }

    /** The nearest input of one of these names, at the node or before it. One that is wired is read at its source. */
    private String value(JsonNode start, String... names) {
        return upstream(start)
                .flatMap(node -> Stream.of(names).map(node.path("inputs")::path))
                .map(input -> input.isArray() ? soleValue(source(input)) : Json.text(input))
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }

    private static String soleValue(JsonNode node) {
        return node.path("inputs").size() == 1
                ? Json.text(node.path("inputs").elements().next())
                : "";
    }

    private JsonNode source(JsonNode wire) {
        return graph.path(Json.text(wire.path(0)));
    }

    /** The node and all that feed it, nearest first. */
    private Stream<JsonNode> upstream(JsonNode start) {
        List<JsonNode> found = new ArrayList<>(List.of(start));
        Set<String> seen = new HashSet<>();
        for (int next = 0; next < found.size(); next++) {
            Json.items(found.get(next).path("inputs"))
                    .filter(input -> input.isArray() && seen.add(Json.text(input.path(0))))
                    .map(this::source)
                    .toList()
                    .forEach(found::add);
        }
        return found.stream();
    }
}
