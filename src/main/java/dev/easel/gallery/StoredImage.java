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
}
