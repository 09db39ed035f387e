package dev.easel.gallery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;

/**
 * A picture in the gallery.
 *
 * @param details its command, plan, prompts, timings and audit
 */
public record StoredImage(
        String id,
        String owner,
        String chat,
        String job,
        Instant created,
        long bytes,
        ObjectNode details,
        Remarks remarks) {
    public StoredImage(
            String id, String owner, String chat, String job, Instant created, long bytes, ObjectNode details) {
        this(id, owner, chat, job, created, bytes, details, Remarks.NONE);
    }

    /** -1 when it was not audited. */
    int score() {
        return scoreIn(details);
    }

    static int scoreIn(ObjectNode details) {
        return details.at("/audit/score").asInt(-1);
    }

    /** Whether its score says nothing of its match. */
    public boolean hasOnlyQuality() {
        return details.path("audit").has("quality") && !details.path("audit").has("match");
    }
}
