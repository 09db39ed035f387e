package dev.easel.app.api.json;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.easel.data.gallery.StoredImage;
import dev.easel.language.plan.RepeatCommand;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A picture's entry in the gallery.
 *
 * @param copy the command that gives it again. An edit's names the picture, which only its owner's gallery can resolve
 * @param owner only for a child's picture
 * @param likeness the cosine, for one that was found by what it shows
 * @param details its prompts, settings, times and audit as they were stored, each a field of the entry
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record ImageJson(
        String id,
        String job,
        String created,
        long bytes,
        String notes,
        List<String> tags,
        @Nullable String url,
        String copy,
        @Nullable String owner,
        @Nullable Double likeness,
        @Schema(hidden = true) @JsonAnyGetter @JsonAnySetter Map<String, JsonNode> details) {
    /** @param url null in an export */
    public static ImageJson of(StoredImage image, @Nullable String url) {
        return of(image, url, null, null);
    }

    public static ImageJson of(
            StoredImage image, @Nullable String url, @Nullable String owner, @Nullable Double likeness) {
        Map<String, JsonNode> details = new LinkedHashMap<>();
        image.details().forEachEntry(details::put);
        return new ImageJson(
                image.id(),
                image.job(),
                image.created().toString(),
                image.bytes(),
                image.remarks().notes(),
                image.remarks().tags(),
                url,
                (url == null || owner != null) ? image.details().path("repeat").asText() : RepeatCommand.of(image),
                owner,
                likeness,
                details);
    }

    public JsonNode detail(String name) {
        return details.getOrDefault(name, MissingNode.getInstance());
    }
}
