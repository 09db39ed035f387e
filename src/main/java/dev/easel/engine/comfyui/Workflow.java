package dev.easel.engine.comfyui;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Size;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Feature;
import dev.easel.engine.Settings;
import dev.easel.support.Json;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import dev.easel.valves.Layer;
import dev.easel.valves.Valve;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A user's graph. Its prompt, seed and size are found by following links from its samplers, not by titles or ids. */
final class Workflow {
    private static final List<String> TEXT_INPUTS = List.of("text", "text_g", "text_l", "clip_l", "t5xxl", "prompt");
    private static final List<String> MODEL_INPUTS = List.of("ckpt_name", "unet_name");

    private final String name;
    private final ObjectNode graph;
    private final Set<String> positives = new LinkedHashSet<>();
    private final Set<String> negatives = new LinkedHashSet<>();

    Workflow(String name, ObjectNode graph) {
        this.name = name;
        this.graph = graph;
        for (ObjectNode inputs : allInputs().filter(Workflow::usesConditioning).toList()) {
            findTexts(inputs.path(inputs.has("positive") ? "positive" : "conditioning"), positives, new HashSet<>());
            findTexts(inputs.path("negative"), negatives, new HashSet<>());
        }
        negatives.removeAll(positives);
        if (positives.isEmpty()) {
            throw Workflows.refusal(
                    name,
                    "has no text node that leads to a sampler, so there is nowhere to put the prompt. Add a CLIP Text Encode node.");
        }
    }

    Optional<String> model() {
        return allInputs()
                .flatMap(inputs -> MODEL_INPUTS.stream().map(inputs::path))
                .filter(JsonNode::isTextual)
                .map(JsonNode::asText)
                .findFirst();
    }

    Optional<Size> size() {
        return canvases()
                .map(canvas -> new Size(
                        canvas.path("width").asInt(), canvas.path("height").asInt()))
                .filter(size -> Math.min(size.width(), size.height()) >= 8)
                .findFirst();
    }

    Set<Feature> features() {
        Set<Feature> features = EnumSet.of(Feature.WORKFLOW);
        Map.of(
                        Feature.SEED,
                        having("seed")
                                .findAny()
                                .or(() -> having("noise_seed").findAny())
                                .isPresent(),
                        Feature.SAMPLING,
                        having("steps").findAny().isPresent(),
                        Feature.DISTILLED_CFG,
                        having("guidance").findAny().isPresent(),
                        Feature.NEGATIVE_PROMPT,
                        !negatives.isEmpty()
                                && having("cfg")
                                        .anyMatch(inputs -> inputs.path("cfg").asDouble(2) > 1),
                        Feature.IMAGE_TO_IMAGE,
                        loaders().findAny().isPresent())
                .forEach((feature, present) -> {
                    if (present) {
                        features.add(feature);
                    }
                });
        return features;
    }

    /** Whatever the request leaves null keeps the workflow's own value. */
    ObjectNode bind(DrawRequest request, ComfyServer server, Progress progress) {
        Settings settings = request.settings();
        positives.forEach(id -> setText(id, own -> request.prompt()));
        negatives.forEach(id -> setText(id, own -> Text.commaList(request.negative(), own)));
        Stream.of("seed", "noise_seed")
                .forEach(input -> having(input).forEach(inputs -> inputs.put(input, settings.seed())));
        canvases()
                .forEach(canvas -> canvas.put("width", settings.width())
                        .put("height", settings.height())
                        .put("batch_size", 1));
        if (canvases().findAny().isEmpty()
                && request.edited().isEmpty()
                && (request.valves().layerOf(Valve.SIZE) == Layer.COMMAND
                        || request.valves().layerOf(Valve.RATIO) == Layer.COMMAND)) {
            progress.warn(
                    "The workflow %s starts from no empty latent, so its own size stands.".formatted(quote(name)));
        }
        setFirst("steps", settings.steps(), progress);
        setFirst("cfg", settings.cfg(), progress);
        setFirst("guidance", settings.distilledCfg(), progress);
        setFirst("sampler_name", settings.sampler() == null ? null : server.sampler(settings.sampler()), progress);
        setFirst(
                "scheduler",
                settings.scheduler() == null
                        ? null
                        : server.scheduler(settings.scheduler(), requireNonNullElse(settings.sampler(), "")),
                progress);
        if (request.valves().layerOf(Valve.DENOISING) == Layer.COMMAND) {
            setFirst("denoise", settings.strength(), progress);
        }
        if (!request.model().equals(model())) {
            setFirst(
                    having("ckpt_name").findAny().isPresent() ? "ckpt_name" : "unet_name",
                    request.model().orElse(null),
                    progress);
        }
        request.edited()
                .ifPresent(source -> loaders().findFirst().orElseThrow().put("image", server.upload(source.picture())));
        return graph;
    }

    private static boolean usesConditioning(ObjectNode inputs) {
        return inputs.has("model")
                && (inputs.path("positive").isArray()
                        || inputs.path("conditioning").isArray());
    }

    private void findTexts(JsonNode link, Set<String> found, Set<JsonNode> seen) {
        JsonNode node = graph.path(link.path(0).asText());
        JsonNode inputs = node.path("inputs");
        // A zeroed copy of the prompt is how Flux workflows say "no negative".
        if (!link.isArray()
                || !seen.add(link)
                || node.path("class_type").asText().equals("ConditioningZeroOut")) {
            return;
        }
        if (TEXT_INPUTS.stream().anyMatch(inputs::has)) {
            found.add(link.path(0).asText());
        } else if (inputs.has("positive") && inputs.has("negative")) {
            findTexts(inputs.path(link.path(1).asInt() == 1 ? "negative" : "positive"), found, seen);
        } else {
            inputs.properties().stream()
                    .filter(input -> input.getKey().startsWith("conditioning"))
                    .forEach(input -> findTexts(input.getValue(), found, seen));
        }
    }

    private void setText(String id, UnaryOperator<String> change) {
        ObjectNode inputs = (ObjectNode) graph.path(id).path("inputs");
        TEXT_INPUTS.stream()
                .filter(inputs::has)
                .forEach(input -> inputs.put(input, change.apply(Json.text(inputs.path(input)))));
    }

    /** A later sampler is a refining pass, tuned by the workflow's author. */
    private void setFirst(String input, @Nullable Object value, Progress progress) {
        if (value != null) {
            having(input)
                    .min(Comparator.comparingInt(inputs -> upstream(inputs).size()))
                    .ifPresentOrElse(
                            inputs -> inputs.set(input, Json.tree(value)),
                            () -> progress.warn("The workflow %s has no `%s` to set, so that option is ignored."
                                    .formatted(quote(name), input)));
        }
    }

    private Set<String> upstream(JsonNode inputs) {
        Set<String> found = new HashSet<>();
        Deque<JsonNode> open = new ArrayDeque<>(List.of(inputs));
        while (!open.isEmpty()) {
            Json.items(open.pop())
                    .filter(JsonNode::isArray)
                    .map(link -> link.path(0).asText())
                    .filter(found::add)
                    .forEach(id -> open.push(graph.path(id).path("inputs")));
        }
        return found;
    }

    private Stream<ObjectNode> canvases() {
        return having("latent_image")
                .flatMap(sampler -> upstream(Json.object().set("latent", sampler.path("latent_image"))).stream())
                .distinct()
                .map(graph::path)
                .filter(node -> node.path("class_type").asText().matches("Empty.*Latent.*")
                        && node.path("inputs").has("width"))
                .map(node -> (ObjectNode) node.path("inputs"));
    }

    private Stream<ObjectNode> loaders() {
        return Json.items(graph)
                .filter(node -> node.path("class_type").asText().equals("LoadImage"))
                .map(node -> (ObjectNode) node.path("inputs"));
    }

    private Stream<ObjectNode> having(String input) {
        return allInputs().filter(inputs -> inputs.has(input));
    }

    private Stream<ObjectNode> allInputs() {
        return Json.items(graph).map(node -> (ObjectNode) node.path("inputs"));
    }
}
