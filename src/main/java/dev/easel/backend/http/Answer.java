package dev.easel.backend.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.settings.valves.Backend;
import java.time.Duration;
import java.util.function.UnaryOperator;

/** A back end's whole reply, whatever its status. */
public final class Answer {
    private final Backend backend;
    private final int status;
    private final UnaryOperator<String> headers;
    private final byte[] body;

    /** @param headers gives a header's value, or an empty string */
    Answer(Backend backend, int status, UnaryOperator<String> headers, byte[] body) {
        this.backend = backend;
        this.status = status;
        this.headers = headers;
        this.body = body;
    }

    public int status() {
        return status;
    }

    public boolean succeeded() {
        return status / 100 == 2;
    }

    Duration askedWait() {
        return Retries.waitAskedBy(headers, anyJson()).orElse(Duration.ofSeconds(1));
    }

    /** The body as JSON whatever the status, or a missing node. */
    public JsonNode anyJson() {
        return Json.parse(body);
    }

    /** @throws EaselException unless the call succeeded */
    public byte[] bytes() {
        if (!succeeded()) {
            throw Failures.ofStatus(backend, status, new String(body, 0, Math.min(body.length, 1 << 16), UTF_8));
        }
        return body;
    }

    /** @throws EaselException unless the call succeeded and gave JSON */
    public JsonNode json() {
        JsonNode json = Json.parse(bytes());
        if (json.isMissingNode()) {
            throw Failures.notJson(backend, new String(body, 0, Math.min(body.length, 200), UTF_8));
        }
        return json;
    }
}
