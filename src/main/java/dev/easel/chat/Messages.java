package dev.easel.chat;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.KeyMask;
import dev.easel.job.Attachments;
import dev.easel.support.Json;
import java.util.Optional;

/** The messages of an OpenAI chat request, whose content is a string or a list of parts. */
final class Messages {
    private Messages() {}

    static Optional<JsonNode> newestOfUser(JsonNode body) {
        return Json.items(body.path("messages")).filter(Messages::isUsers).reduce((earlier, later) -> later);
    }

    static boolean isUsers(JsonNode message) {
        return message.path("role").asText().equals("user");
    }

    static String textOf(JsonNode message) {
        JsonNode content = message.path("content");
        return content.isArray()
                ? Json.items(content)
                        .filter(part -> part.path("text").isTextual())
                        .map(part -> part.path("text").asText())
                        .collect(joining("\n"))
                : Json.text(content);
    }

    static Attachments attachmentsOf(JsonNode message) {
        return new Attachments(
                Json.items(message.path("content"))
                        .map(part -> part.path("image_url"))
                        .map(image -> Json.text(image.isObject() ? image.path("url") : image))
                        .filter(url -> !url.isEmpty())
                        .toList(),
                "");
    }

    static void maskKeys(JsonNode message) {
        mask(message, "content");
        message.path("content").forEach(part -> mask(part, "text"));
    }

    private static void mask(JsonNode holder, String field) {
        if (holder instanceof ObjectNode object && holder.path(field).isTextual()) {
            object.put(field, KeyMask.mask(holder.path(field).asText()));
        }
    }
}
