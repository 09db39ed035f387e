package dev.easel.gallery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Mode;
import dev.easel.support.Json;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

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

    /** Whether the picture that it was made from is kept with it. */
    public boolean hasSource() {
        return details.has(Gallery.SOURCE_BYTES);
    }

    /** Its own id, or for a contact sheet those of the pictures on it. */
    public List<String> pictures() {
        return details.has("sheet")
                ? Json.items(details.path("sheet")).map(Json::text).toList()
                : List.of(id);
    }

    /** Whether it was repainted from another picture. */
    public boolean isEdit() {
        return mode().repaints();
    }

    /** That of the command that repeats it. */
    public Mode mode() {
        String word = details.path("repeat").asText().split("\\s", 2)[0];
        return Stream.of(Mode.values())
                .filter(mode -> mode.typed().equals(word))
                .findFirst()
                .orElse(Mode.DRAW);
    }

    /** Whether its score says nothing of its match. */
    public boolean hasOnlyQuality() {
        return details.path("audit").has("quality") && !details.path("audit").has("match");
    }
}
