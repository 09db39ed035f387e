package dev.easel.chat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.identity.Caller;
import dev.easel.identity.Callers;
import dev.easel.identity.Marker;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.valves.ValveJson;
import java.util.Map;
import java.util.Optional;

/**
 * A request to Easel's model.
 *
 * @param task the name of Open WebUI's background task, or empty
 * @param fromOpenWebUi whether the reader understands Open WebUI's events
 */
record ChatRequest(String message, Caller caller, String task, boolean streamed, boolean fromOpenWebUi) {
    /** Where the optional Filter function puts the command, the chat's id and the user's valves. */
    private static final String CONTROLS = "easel_controls";

    /**
     * Nothing under {@link #CONTROLS} is signed, and it need not be: it holds only what users may choose for themselves,
     * and it is applied to whoever the request is found to come from.
     */
    static ChatRequest of(JsonNode body, Optional<Marker> marker, Caller known) {
        if (!body.path("messages").isArray()) {
            throw EaselException.badInput("bad_request", "A chat request is JSON with a list of `messages`.");
        }
        JsonNode controls = body.path(CONTROLS);
        String message = marker.map(Marker::message)
                .or(() -> Optional.of(Json.text(controls.path("command"))).filter(command -> !command.isEmpty()))
                .or(() -> Messages.newestOfUser(body).map(Messages::textOf))
                .orElse("");
        String chat = known.chat().isEmpty() ? Callers.checked(Json.text(controls.path("chat_id"))) : known.chat();
        Caller caller = new Caller(
                known.user(),
                known.admin(),
                chat,
                known.chatModel(),
                controls.path("valves").isObject() ? ValveJson.read(controls.path("valves")) : Map.of());
        return new ChatRequest(
                message,
                caller,
                marker.map(Marker::task).orElse(""),
                body.path("stream").asBoolean(),
                marker.isPresent() || !chat.isEmpty());
    }

    /** What Open WebUI expects from a task, which comes here when someone chats with Easel's model itself. */
    String taskReply() {
        ObjectNode reply = Json.object();
        switch (task) {
            case "title_generation" -> reply.put("title", "🎨 " + Text.shorten(Text.oneLine(message), 50));
            case "tags_generation" -> reply.putArray("tags").add("Pictures");
            case "follow_up_generation" -> reply.putArray("follow_ups");
            case "query_generation" -> reply.putArray("queries");
            default -> reply.put("text", "");
        }
        return reply.toString();
    }

    @Override
    public String toString() {
        return "chat request of " + caller;
    }
}
