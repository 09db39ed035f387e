package dev.easel.app.api.json;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A command to run or to plan.
 *
 * @param images in base64, as is the mask
 * @param picture the id of one that stands for the chat's last
 * @param skip the places in the plan of pictures to leave out. The same random seed gives the same plan
 * @param user an id, or an object with one
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record JobOrder(
        @JsonProperty(required = true) String message,
        List<String> images,
        String mask,
        @Nullable String picture,
        @JsonProperty("plain_words") boolean plainWords,
        @JsonProperty("random_seed") @Nullable Long randomSeed,
        List<Integer> skip,
        @Nullable JsonNode user) {
    public JobOrder {
        requireNonNull(message);
        images = images == null ? List.of() : List.copyOf(images);
        mask = requireNonNullElse(mask, "");
        skip = skip == null ? List.of() : List.copyOf(skip);
    }

    public static JobOrder of(String message, List<String> images, String mask) {
        return new JobOrder(message, images, mask, null, false, null, List.of(), null);
    }

    public JobOrder planned(long seed, List<Integer> skipped) {
        return new JobOrder(message, images, mask, picture, plainWords, seed, skipped, user);
    }
}
