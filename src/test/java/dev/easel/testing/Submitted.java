package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.Map;

/** A job that was sent to {@code /api/jobs}. */
public record Submitted(Http user, String id) {
    public static Submitted of(Http user, String message) {
        return new Submitted(
                user,
                user.post("/api/jobs", Map.of("message", message))
                        .ok()
                        .path("id")
                        .asText());
    }

    public JsonNode json() {
        return user.get("/api/jobs/" + id).ok();
    }

    public JsonNode ended() {
        return await().atMost(Duration.ofMinutes(3))
                .pollInterval(Duration.ofMillis(50))
                .pollDelay(Duration.ZERO)
                .until(this::json, job -> !job.path("status").asText().matches("queued|running"));
    }

    public JsonNode done() {
        JsonNode job = ended();
        assertThat(job.path("status").asText()).as(job::toString).isEqualTo("done");
        return job;
    }

    public String picture() {
        return done().at("/images/0/id").asText();
    }
}
