package dev.easel.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Calls an Easel service with its key, as an admin unless another user is named. */
final class ServiceClient {
    private static final String ADMIN_VALVES = "/v1/easel-filter/valves";

    private final JsonClient http;
    private final String key;

    ServiceClient(String url, String key) {
        this(url, key, Caller.LOCAL, true, Optional.empty());
    }

    private ServiceClient(String url, String key, String user, boolean admin, Optional<String> groups) {
        this.key = key;
        Map<String, String> headers = new HashMap<>(Map.of(
                "Authorization",
                "Bearer " + key,
                Callers.USER_HEADER,
                user,
                Callers.ROLE_HEADER,
                admin ? "admin" : "user"));
        groups.ifPresent(
                names -> headers.put(Callers.GROUPS_HEADER, encoded(names).replace("+", "%20")));
        http = new JsonClient("Easel", url, headers);
    }

    ServiceClient as(String user, boolean admin, Optional<String> groups) {
        return new ServiceClient(url(), key, user, admin, groups);
    }

    String url() {
        return http.url();
    }

    String key() {
        return key;
    }

    <T> T get(String path, Class<T> type) {
        return Json.MAPPER.convertValue(get(path), type);
    }

    JsonNode get(String path) {
        return call("GET", path, null);
    }

    JobJson job(String id) {
        return get("/api/jobs/" + encoded(id), JobJson.class);
    }

    void cancel(String job) {
        call("DELETE", "/api/jobs/" + encoded(job), null);
    }

    JobJson submit(JobOrder order) {
        return Json.MAPPER.convertValue(call("POST", "/api/jobs", Json.tree(order)), JobJson.class);
    }

    JobJson submit(String message) {
        return submit(JobOrder.of(message, List.of(), ""));
    }

    JsonNode adminValves() {
        return get(ADMIN_VALVES);
    }

    void setAdminValve(String name, String value) {
        call("POST", ADMIN_VALVES + "/update", Json.object().put(name, value));
    }

    byte[] download(String path) {
        return send("GET", path, null);
    }

    JsonNode call(String method, String path, @Nullable JsonNode body) {
        byte[] bytes = send(method, path, body);
        JsonNode json = Json.parse(bytes);
        if (json.isMissingNode() && bytes.length > 0) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "no_service",
                    "What answers at %s is not Easel. Check the address.".formatted(url()));
        }
        return json;
    }

    /** For a part of a path or a query. */
    static String encoded(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    private byte[] send(String method, String path, @Nullable JsonNode body) {
        HttpResponse<byte[]> response = http.send(method, path, body);
        int status = response.statusCode();
        if (status == 401) {
            throw EaselException.forbidden(
                    "Easel at %s has another key. Set EASEL_API_KEY to what `./easel key` prints there, or restart a local one with `./easel stop`."
                            .formatted(url()));
        }
        if (status >= 300) {
            JsonNode error = Json.parse(response.body()).path("error");
            throw new EaselException(
                    status == 400 ? EaselException.Kind.BAD_INPUT : EaselException.Kind.EXTERNAL,
                    error.path("code").asText("http_" + status),
                    error.path("message").asText("Easel answered HTTP " + status + "."));
        }
        return response.body();
    }
}
