package dev.easel.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.identity.Caller;
import dev.easel.identity.Callers;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Calls the service as the admin user {@code local}. */
final class ServiceClient {
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(10))
            .build();
    private final String url;
    private final String key;

    ServiceClient(String url, String key) {
        this.url = url;
        this.key = key;
    }

    JsonNode get(String path) {
        return Json.parse(download(path));
    }

    byte[] download(String path) {
        return send(request(path));
    }

    JsonNode post(String path, JsonNode body) {
        return Json.parse(send(request(path)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(body.toString()))));
    }

    void delete(String path) {
        send(request(path).DELETE());
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create(url + path))
                .timeout(Duration.ofMinutes(2))
                .header("Authorization", "Bearer " + key)
                .header(Callers.USER_HEADER, Caller.LOCAL)
                .header(Callers.ROLE_HEADER, "admin");
    }

    private byte[] send(HttpRequest.Builder request) {
        HttpResponse<byte[]> response;
        try {
            response = http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
        } catch (IOException e) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "no_service",
                    "Easel does not answer at %s (%s). `./easel status` tells more.".formatted(url, Text.reason(e)));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Cancellation.exception();
        }
        int status = response.statusCode();
        if (status == 401) {
            throw EaselException.forbidden(
                    "The running service has another key. Set EASEL_API_KEY to it, or restart it with `./easel stop`.");
        }
        if (status >= 400) {
            JsonNode error = Json.parse(response.body()).path("error");
            throw new EaselException(
                    status == 400 ? EaselException.Kind.BAD_INPUT : EaselException.Kind.EXTERNAL,
                    error.path("code").asText("http_" + status),
                    error.path("message").asText("Easel answered HTTP " + status + "."));
        }
        return response.body();
    }
}
