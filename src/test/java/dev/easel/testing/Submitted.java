package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;

/** A job that was sent to {@code /api/jobs}. */
public record Submitted(Http user, String id) {
    public static Submitted of(Http user, String message) {
        return new Submitted(user, user.submit(message).ok().path("id").asText());
    }

    public static Submitted newestOf(Http user) {
        return new Submitted(user, user.get("/api/jobs").ok().at("/items/0/id").asText());
    }

    /** A sign-in link. */
    public static String linkOf(Http user) {
        return of(user, "img:link").done().path("link").asText();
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

    /** Its last status. */
    public String ending() {
        return ended().path("status").asText();
    }

    public String failure() {
        return ended().at("/error/message").asText();
    }

    public void cancel() {
        user.delete("/api/jobs/" + id).ok();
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
