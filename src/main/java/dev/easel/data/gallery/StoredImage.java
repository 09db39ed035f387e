package dev.easel.data.gallery;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.data.store.SearchText;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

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
    /** In the details of a picture whose source is a copy of another in the gallery: that one's id. */
    public static final String MADE_FROM = "made_from";

    static final String SHEET = "sheet";

    public StoredImage(
            String id, String owner, String chat, String job, Instant created, long bytes, ObjectNode details) {
        this(id, owner, chat, job, created, bytes, details, Remarks.NONE);
    }

    /** Its first words, each with a dash after it. Only plain letters and digits reach a path or a header. */
    public String wordsForAName() {
        return Pattern.compile("[a-z0-9]{1,20}")
                .matcher(SearchText.fold(details.path("words").asText()))
                .results()
                .limit(5)
                .map(word -> word.group() + "-")
                .collect(joining());
    }

    StoredImage with(long otherBytes, ObjectNode otherDetails, Remarks otherRemarks) {
        return new StoredImage(id, owner, chat, job, created, otherBytes, otherDetails, otherRemarks);
    }

    /** -1 when it was not audited. */
    int score() {
        return details.at("/audit/score").asInt(-1);
    }

    /** Whether the picture that it was made from is kept with it. */
    public boolean hasSource() {
        return details.has(Gallery.SOURCE_BYTES);
    }

    /** Its own id, or for a contact sheet those of the pictures on it. */
    public List<String> pictures() {
        return isSheet() ? Json.items(details.path(SHEET)).map(Json::text).toList() : List.of(id);
    }

    public boolean isSheet() {
        return details.has(SHEET);
    }

    /** The picture of which its kept source is a copy. */
    public Optional<String> madeFrom() {
        return Optional.ofNullable(details.path(MADE_FROM).textValue()).filter(any -> hasSource());
    }

    /** The pictures of which it holds a copy. */
    List<String> copied() {
        return isSheet() ? pictures() : madeFrom().stream().toList();
    }

    /** Whether its score says nothing of its match. */
    public boolean hasOnlyQuality() {
        return details.path("audit").has("quality") && !details.path("audit").has("match");
    }
}
