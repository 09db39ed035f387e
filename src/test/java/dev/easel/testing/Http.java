package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** A client for one server, with the headers of one user. */
public record Http(String url, Map<String, String> headers) {
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public record Result(HttpResponse<byte[]> response) {
        public int status() {
            return response.statusCode();
        }

        public byte[] bytes() {
            return response.body();
        }

        public String text() {
            return new String(bytes(), UTF_8);
        }

        public JsonNode json() {
            return Json.parse(bytes());
        }

        public BufferedImage picture() {
            return Pictures.decode(bytes());
        }

        public String header(String name) {
            return response.headers().firstValue(name).orElseThrow();
        }

        public JsonNode ok() {
            assertThat(status()).as(this::text).isBetween(200, 299);
            return json();
        }
    }

    public Http with(String header, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(header, value);
        return new Http(url, more);
    }

    public Http inChat(String chat) {
        return with("X-OpenWebUI-Chat-Id", chat);
    }

    /** The text of the reply, in the user's usual chat. */
    public String say(Object message) {
        return ChatReply.of(inChat("chat"), message).content();
    }

    /** The first page of the user's pictures. */
    public JsonNode gallery() {
        return get("/api/images").ok().path("items");
    }

    public Result submit(String message) {
        return post("/api/jobs", Map.of("message", message));
    }

    public JsonNode plan(String message) {
        return post("/api/plan", Map.of("message", message)).ok();
    }

    /** The lines of a streamed reply as they come. Closing them hangs up. */
    public Stream<String> stream(String message) {
        return send(
                        "POST",
                        "/v1/chat/completions",
                        ChatReply.request(message, true),
                        HttpResponse.BodyHandlers.ofLines())
                .body();
    }

    /** As Open WebUI's Image button does. */
    public Result generate(String prompt) {
        return post("/v1/images/generations", Map.of("prompt", prompt));
    }

    public Result patch(String path, Object body) {
        return send("PATCH", path, body);
    }

    public Result delete(String path) {
        return send("DELETE", path, "");
    }

    public Result get(String path) {
        return send("GET", path, "");
    }

    public Result post(String path, Object body) {
        return send("POST", path, body);
    }

    /** Bytes and strings go as they are, anything else as JSON. */
    public Result send(String method, String path, Object body) {
        return new Result(send(method, path, body, HttpResponse.BodyHandlers.ofByteArray()));
    }

    public <T> HttpResponse<T> send(String method, String path, Object body, HttpResponse.BodyHandler<T> reader) {
        byte[] bytes = body instanceof byte[] raw
                ? raw
                : (body instanceof String text ? text : Json.write(body)).getBytes(UTF_8);
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(path.startsWith("http") ? path : url + path))
                .timeout(Duration.ofMinutes(5))
                .method(method, HttpRequest.BodyPublishers.ofByteArray(bytes))
                .header("Content-Type", "application/json");
        headers.forEach(request::setHeader);
        try {
            return CLIENT.send(request.build(), reader);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
