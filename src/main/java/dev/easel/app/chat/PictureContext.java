package dev.easel.app.chat;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Text;
import dev.easel.base.picture.Pixels;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** Tells a chat's model what Easel drew in that chat, which Open WebUI leaves out of the history. */
@Singleton
record PictureContext(TurnStore turns, Gallery gallery) {
    private static final int MOST_DESCRIBED = 8;
    private static final int LONGEST_VALUE = 1000;
    private static final int MOST_SHOWN = 4;
    private static final int LONGEST_SIDE = 768;

    /**
     * Puts words in place of the notes in Easel's replies, and attaches the pictures of the last reply that has any.
     *
     * @param sees whether the model takes pictures; asked only when there is one
     */
    void addTo(JsonNode messages, String owner, BooleanSupplier sees) {
        int described = 0;
        for (int index = messages.size() - 1; index >= 0; index--) {
            Optional<String> turn = TurnNote.turnOf(messages.path(index));
            if (turn.isEmpty()) {
                continue;
            }
            List<StoredImage> pictures = described < MOST_DESCRIBED
                    ? last(MOST_DESCRIBED - described, turns.pictures(owner, turn.get()))
                    : List.of();
            describe((ObjectNode) messages.path(index), pictures);
            if (described == 0 && !pictures.isEmpty() && sees.getAsBoolean()) {
                nextOfUser(messages, index).ifPresent(message -> attach(message, last(MOST_SHOWN, pictures)));
            }
            described += pictures.size();
        }
    }

    private static void describe(ObjectNode reply, List<StoredImage> pictures) {
        String text = pictures.stream()
                        .map(image -> caption(image.details()) + "\n\n")
                        .collect(joining())
                + TurnNote.after(Messages.textOf(reply));
        // Some providers refuse a message with no text.
        reply.put("content", text.isBlank() ? "[Easel, the image generator, handled this command.]" : text.strip());
    }

    private static String caption(JsonNode details) {
        List<String> lines =
                new ArrayList<>(List.of("[Easel, the image generator, drew a picture, and the user sees it here."));
        addLine(lines, "Prompt", Json.text(details.path("prompt")));
        addLine(lines, "Left out", Json.text(details.path("exclusions")));
        addLine(lines, "Model", Json.text(details.path("model")));
        addLine(
                lines,
                "Size",
                details.path("width").asInt() + "x" + details.path("height").asInt());
        addLine(lines, "Seed", Json.text(details.path("seed")));
        addLine(lines, "Steps", Json.text(details.at("/settings/steps")));
        addLine(lines, "CFG", Json.text(details.at("/settings/cfg")));
        addLine(lines, "Sampler", Json.text(details.at("/settings/sampler")));
        addLine(lines, "Audit score, of 100", Json.text(details.at("/audit/score")));
        addLine(lines, "Audit", Json.text(details.at("/audit/critique")));
        return String.join("\n", lines) + "]";
    }

    private static void addLine(List<String> lines, String label, String value) {
        if (!value.isBlank()) {
            lines.add(label + ": " + Text.shorten(Text.oneLine(value), LONGEST_VALUE));
        }
    }

    /** Only a user's message may hold a picture. The same one gets it on every turn, so the model's prompt cache holds. */
    private static Optional<JsonNode> nextOfUser(JsonNode messages, int index) {
        return Json.items(messages).skip(index).filter(Messages::isUsers).findFirst();
    }

    private void attach(JsonNode message, List<StoredImage> pictures) {
        ArrayNode parts = Messages.asParts((ObjectNode) message);
        parts.addObject().put("type", "text").put("text", "\n\n[Attached: what Easel drew above.]");
        for (StoredImage image : pictures) {
            byte[] jpeg =
                    Pictures.jpeg(Pixels.opaque(Pictures.fit(Pictures.decode(gallery.png(image.id())), LONGEST_SIDE)));
            parts.addObject()
                    .put("type", "image_url")
                    .putObject("image_url")
                    .put("url", "data:image/jpeg;base64," + Base64.getEncoder().encodeToString(jpeg));
        }
    }

    private static List<StoredImage> last(int count, List<StoredImage> pictures) {
        return pictures.subList(Math.max(0, pictures.size() - count), pictures.size());
    }
}
