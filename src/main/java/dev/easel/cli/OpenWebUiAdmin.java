package dev.easel.cli;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Open WebUI's admin API, as far as setting Easel up needs it. Each change reads first, so that it can be repeated. */
final class OpenWebUiAdmin {
    private static final String MODEL = "easel";
    private static final String FUNCTION = "/api/v1/functions/id/easel_filter";
    private static final String URLS = "OPENAI_API_BASE_URLS";
    private static final String KEYS = "OPENAI_API_KEYS";
    private static final String SETTINGS = "OPENAI_API_CONFIGS";

    /** Marks the connection, so that it is found again when Easel's address has changed. */
    private static final String OURS = "easel";

    private final JsonClient http;

    OpenWebUiAdmin(String url, String token) {
        http = new JsonClient(
                "Open WebUI", url, token.isEmpty() ? Map.of() : Map.of("Authorization", "Bearer " + token));
    }

    String signIn(String email, String password) {
        return post("/api/v1/auths/signin", Json.object().put("email", email).put("password", password))
                .path("token")
                .asText();
    }

    JsonNode imageSettings() {
        return get("/api/v1/images/config");
    }

    /** Adds or mends Easel's connection, and undoes that if Open WebUI cannot reach Easel by it. */
    void connect(String url, String key, Consumer<String> say) {
        JsonNode before = get("/openai/config");
        ObjectNode after = before.deepCopy();
        ArrayNode urls = after.withArray(URLS);
        ArrayNode keys = after.withArray(KEYS);
        ObjectNode settings = after.withObjectProperty(SETTINGS);
        if (!after.path("ENABLE_OPENAI_API").asBoolean()) {
            say.accept("OpenAI connections were switched off. They are now on, with each of the others disabled.");
            IntStream.range(0, urls.size())
                    .forEach(index ->
                            settings.withObjectProperty(String.valueOf(index)).put("enable", false));
            after.put("ENABLE_OPENAI_API", true);
        }
        int index = IntStream.range(0, urls.size())
                .filter(each -> urls.path(each).asText().replaceFirst("/+$", "").equals(url)
                        || settings.path(String.valueOf(each)).has(OURS))
                .findFirst()
                .orElse(urls.size());
        if (index == urls.size()) {
            urls.add(url);
        }
        while (keys.size() < urls.size()) {
            keys.add("");
        }
        urls.set(index, url);
        keys.set(index, key);
        // A prefix, a list of models or another kind of key each switch the filter off.
        settings.withObjectProperty(String.valueOf(index))
                .put("enable", true)
                .put(OURS, true)
                .remove(List.of("prefix_id", "model_ids", "auth_type"));
        if (!after.equals(before)) {
            post("/openai/config/update", after);
        }
        if (!answers("/openai/models/" + index)) {
            post("/openai/config/update", before);
            throw EaselException.external(
                    "unreachable",
                    ("Open WebUI cannot reach Easel at %s, so nothing was changed. If it runs in a container or on another machine, "
                                    + "start Easel with EASEL_HOST=0.0.0.0 and give its address from there, as in `--easel-url http://host.docker.internal:9099`.")
                            .formatted(url));
        }
        say.accept(
                after.equals(before)
                        ? "The connection is there already."
                        : "The connection to %s is set.".formatted(url));
    }

    /** Keeps the model's other settings and grants. */
    void publishModel() {
        JsonNode model = find("/api/v1/models/model?id=" + MODEL).orElse(Json.object());
        ObjectNode everyone = Json.object()
                .put("principal_type", "user")
                .put("principal_id", "*")
                .put("permission", "read");
        if (Json.items(model.path("access_grants"))
                .noneMatch(grant -> everyone.properties().stream()
                        .allMatch(field -> field.getValue().equals(grant.path(field.getKey()))))) {
            ObjectNode form = Json.object().put("id", MODEL).put("name", "Easel");
            form.putArray("access_grants")
                    .addAll(Json.items(model.path("access_grants")).toList())
                    .add(everyone);
            post("/api/v1/models/model/access/update", form);
        }
        if (!model.path("is_active").asBoolean(true)) {
            post("/api/v1/models/model/toggle?id=" + MODEL, Json.object());
        }
    }

    void installFunction(String code) {
        ObjectNode form =
                Json.object().put("id", "easel_filter").put("name", "Easel").put("content", code);
        form.putObject("meta").put("description", "Each user's picture settings, in the chat controls");
        Optional<JsonNode> existing = find(FUNCTION);
        JsonNode function = existing.filter(
                        found -> found.path("content").asText().equals(code))
                .orElseGet(() -> post(existing.isPresent() ? FUNCTION + "/update" : "/api/v1/functions/create", form));
        Map.of("is_active", "/toggle", "is_global", "/toggle/global").forEach((field, route) -> {
            if (!existing.orElse(function).path(field).asBoolean()) {
                post(FUNCTION + route, Json.object());
            }
        });
    }

    /** Asks for the manual in a chat with another model, if there is one, and gives that model's id. */
    String checkCommand() {
        String model = Json.items(get("/api/models?refresh=true").path("data"))
                .filter(entry -> !entry.path("arena").asBoolean() && !entry.has("pipe"))
                .map(entry -> entry.path("id").asText())
                .filter(id -> !id.equals(MODEL))
                .findFirst()
                .orElse(MODEL);
        ObjectNode chat = Json.object().put("model", model).put("stream", false);
        chat.putArray("messages").addObject().put("role", "user").put("content", "img ?");
        if (!post("/api/chat/completions", chat).toString().contains("img:refine")) {
            throw EaselException.external(
                    "not_routed",
                    "A command in a chat with %s did not reach Easel. Run this again with `--function`, which routes commands too."
                            .formatted(quote(model)));
        }
        return model;
    }

    private boolean answers(String modelsPath) {
        return find(modelsPath)
                .filter(list -> list.findValuesAsText("id").contains(MODEL))
                .isPresent();
    }

    private Optional<JsonNode> find(String path) {
        HttpResponse<byte[]> response = http.send("GET", path, null);
        return Optional.of(Json.parse(response.body())).filter(json -> response.statusCode() == 200 && json.isObject());
    }

    private JsonNode get(String path) {
        return checked(path, http.send("GET", path, null));
    }

    private JsonNode post(String path, JsonNode body) {
        return checked(path, http.send("POST", path, body));
    }

    private JsonNode checked(String path, HttpResponse<byte[]> response) {
        JsonNode json = Json.parse(response.body());
        String said = Text.shorten(Text.oneLine(Json.text(json.path("detail"))), 200);
        if (response.statusCode() == 401 || response.statusCode() == 403) {
            throw EaselException.forbidden(
                    "Open WebUI refused the token (%s). It must be an admin's, from Settings, Account, API keys."
                            .formatted(said));
        }
        if (response.statusCode() != 200 || !json.isObject()) {
            throw EaselException.external(
                    "open_webui",
                    "%s answered %s with HTTP %s%s. Check that it is Open WebUI's own address; docs/open-webui.md has the steps by hand."
                            .formatted(
                                    http.url(), path, response.statusCode(), said.isEmpty() ? "" : " (" + said + ")"));
        }
        return json;
    }
}
