package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.testing.FakeServer.Request;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** Ollama's routes of a {@link FakeLlm}, after its {@code server/routes.go}, {@code server/sched.go} and model parsers. */
public final class FakeOllama {
    /** The installed models. */
    public final List<FakeModel> models = new CopyOnWriteArrayList<>();

    /** The names that {@code /api/ps} lists, with their tags. */
    public final Set<String> loaded = ConcurrentHashMap.newKeySet();

    /** Those that another chat is using, which outlast a request to unload. */
    public final Set<String> busy = ConcurrentHashMap.newKeySet();

    /** Older versions tell a model's capabilities only in {@code /api/show}. */
    public volatile boolean listsCapabilities;

    public volatile boolean signedIn;

    private static final int POLLS_TO_UNLOAD = 3;

    private final Map<String, AtomicInteger> pollsUntilGone = new ConcurrentHashMap<>();
    private final Function<JsonNode, String> answers;
    private final Function<String, JsonNode> logprobs;

    private interface ModelRoute {
        void answer(Request request, FakeModel model) throws IOException;
    }

    /** @param answers gives the model's answer to the body of a chat */
    FakeOllama(FakeServer server, Function<JsonNode, String> answers, Function<String, JsonNode> logprobs) {
        this.logprobs = logprobs;
        this.answers = answers;
        server.answer("GET /api/version", Map.of("version", "0.32.0"));
        server.on("GET /api/tags", this::tags);
        server.on("GET /api/ps", this::ps);
        server.on("POST /api/show", request -> withModel(request, this::show));
        server.on("POST /api/generate", request -> withModel(request, this::generate));
        server.on("POST /api/chat", request -> withModel(request, this::chat));
    }

    void reset() {
        models.clear();
        models.addAll(List.of(FakeModel.EMBEDDER, FakeModel.WRITER, FakeModel.BLIND, FakeModel.SEER));
        loaded.clear();
        busy.clear();
        pollsUntilGone.clear();
        listsCapabilities = true;
        signedIn = true;
    }

    /** Installs the models where they are missing, and loads them. */
    public void load(FakeModel... wanted) {
        for (FakeModel model : wanted) {
            models.removeIf(other -> other.name().equals(model.name()));
            models.add(model);
            loaded.add(model.name());
        }
    }

    private Optional<FakeModel> find(String name) {
        String tagged = name.contains(":") ? name : name + ":latest";
        return models.stream()
                .filter(model -> model.name().equalsIgnoreCase(tagged))
                .findFirst();
    }

    private void withModel(Request request, ModelRoute route) throws IOException {
        String name = request.json().path("model").asText();
        Optional<FakeModel> model = find(name);
        if (name.isEmpty()) {
            refuse(request, 400, "model is required");
        } else if (model.isEmpty()) {
            refuse(request, 404, "model '%s' not found".formatted(name));
        } else {
            route.answer(request, model.get());
        }
    }

    private static void refuse(Request request, int status, String reason) throws IOException {
        request.reply(status, Json.write(Map.of("error", reason)));
    }

    private static ObjectNode entry(FakeModel model) {
        ObjectNode entry = Json.object()
                .put("name", model.name())
                .put("model", model.name())
                .put("size", model.size())
                .put("digest", Hashes.sha256(model.name()));
        entry.putObject("details").put("format", "gguf").put("family", model.family());
        return entry;
    }

    private void tags(Request request) throws IOException {
        request.reply(Map.of("models", models.stream().map(this::listed).toList()));
    }

    private ObjectNode listed(FakeModel model) {
        ObjectNode entry = entry(model).put("modified_at", Instant.EPOCH.toString());
        if (model.isCloud()) {
            entry.put("remote_model", model.name()).put("remote_host", "https://cloud.invalid:443");
        }
        return listsCapabilities ? entry.set("capabilities", Json.tree(model.capabilities())) : entry;
    }

    private void show(Request request, FakeModel model) throws IOException {
        ObjectNode shown = listed(model).retain("details", "modified_at", "remote_model", "remote_host");
        // A name that ends in "cloud" is passed on, and the cloud describes the model as its own.
        if (model.name().endsWith("cloud")) {
            shown.remove(List.of("remote_model", "remote_host"));
        }
        request.reply(shown.set("capabilities", Json.tree(model.capabilities())));
    }

    private void ps(Request request) throws IOException {
        pollsUntilGone.forEach((name, polls) -> {
            if (!busy.contains(name) && polls.decrementAndGet() <= 0) {
                loaded.remove(name);
                pollsUntilGone.remove(name);
            }
        });
        String expiry = Instant.now().plus(Duration.ofMinutes(5)).toString();
        request.reply(Map.of(
                "models",
                loaded.stream()
                        .sorted()
                        // A model that was deleted stays loaded until its time is up.
                        .map(name -> find(name).orElse(FakeModel.WRITER.named(name)))
                        .map(model ->
                                entry(model).put("size_vram", model.vram()).put("expires_at", expiry))
                        .toList()));
    }

    /** An unload is answered at once, and the model goes later. */
    private void generate(Request request, FakeModel model) throws IOException {
        boolean unload = request.json().path("keep_alive").asText().matches("0s?");
        if (unload) {
            pollsUntilGone.put(model.name(), new AtomicInteger(POLLS_TO_UNLOAD));
        } else {
            start(model);
        }
        request.reply(
                Map.of("model", model.name(), "response", "", "done", true, "done_reason", unload ? "unload" : "load"));
    }

    private void start(FakeModel model) {
        if (!model.isCloud()) {
            pollsUntilGone.remove(model.name());
            loaded.add(model.name());
        }
    }

    private void chat(Request request, FakeModel model) throws IOException {
        JsonNode body = request.json();
        Optional<String> objection = objection(body, model);
        if (objection.isPresent()) {
            refuse(request, 400, objection.get());
            return;
        }
        if (model.isCloud() && !signedIn) {
            refuse(request, 401, "unauthorized");
            return;
        }
        start(model);
        ObjectNode reply = model.reply(body, () -> answers.apply(body))
                .put("model", body.path("model").asText())
                .put("created_at", Instant.now().toString());
        if (body.path("logprobs").asBoolean()) {
            reply.set(
                    "logprobs",
                    logprobs.apply(reply.at("/message/thinking").asText()
                            + reply.at("/message/content").asText()));
        }
        if (body.path("stream").asBoolean(true)) {
            stream(request, reply);
        } else {
            request.reply(reply);
        }
    }

    private static Optional<String> objection(JsonNode body, FakeModel model) {
        JsonNode think = body.path("think");
        String name = '"' + body.path("model").asText() + '"';
        if (think.isTextual() && !think.asText().matches("low|medium|high|max")) {
            return Optional.of("invalid think value: " + think);
        }
        if ((think.isTextual() || think.asBoolean()) && !model.capabilities().contains("thinking")) {
            return Optional.of(name + " does not support thinking");
        }
        if (!model.capabilities().contains("completion")) {
            return Optional.of(name + " does not support chat");
        }
        boolean hasPicture = Json.items(body.path("messages"))
                .anyMatch(message -> !message.path("images").isEmpty());
        return hasPicture && !model.capabilities().contains("vision")
                ? Optional.of("Multimodal data provided, but model does not support multimodal requests.")
                : Optional.empty();
    }

    /** The message comes first, and the counts in a last line with an empty one. */
    private static void stream(Request request, ObjectNode reply) throws IOException {
        ObjectNode first =
                reply.deepCopy().retain("model", "created_at", "message").put("done", false);
        reply.putObject("message").put("role", "assistant").put("content", "");
        request.with("Content-Type", "application/x-ndjson").reply(200, (first + "\n" + reply + "\n").getBytes(UTF_8));
    }
}
