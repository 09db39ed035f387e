package dev.easel.app.chat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.home.Secrets;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Marker;
import dev.easel.job.Jobs;
import dev.easel.job.request.ChatModels;
import jakarta.inject.Singleton;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jboss.logging.Logger;

/** Rewrites the bodies that concern Easel: commands, background tasks, and chats in which it has had a part. */
@Singleton
record Inlet(Jobs jobs, PictureContext pictures, ChatModels models, Secrets secrets, Clock clock) {
    static final String MODEL = "easel";
    static final String FILTER = "easel-filter";

    private static final Logger LOG = Logger.getLogger(Inlet.class);
    private static final Pattern MENTIONS_COMMAND = Pattern.compile("(?i)(?<!\\w)img(?!\\w)|\\[easel]");

    /** It may wait for the database, so it must not run on an event loop. */
    ByteBuffer rewrite(byte[] envelope) {
        JsonNode tree = Json.parse(envelope);
        if (!(tree.path("body") instanceof ObjectNode body)) {
            throw Envelope.malformed();
        }
        // In a chat with Easel's own model a body comes twice: for the filter, and then for the model.
        if (Marker.find(Json.text(body.path(Marker.FIELD)), secrets, clock).isEmpty()) {
            rewrite(body, tree.path("user"));
        }
        return ByteBuffer.wrap(Json.bytes(body));
    }

    private void rewrite(ObjectNode body, JsonNode user) {
        Optional<BackgroundTask> task = BackgroundTask.of(body);
        Optional<JsonNode> command =
                Messages.newestOfUser(body).filter(message -> Messages.isCommand(message) || isChatWithEasel(body));
        if (task.isPresent()) {
            passTask(body, task.get());
        } else if (command.isPresent()) {
            reroute(body, command.get(), user);
        } else {
            passChat(body, Json.text(user.path("id")));
        }
    }

    /** Without metadata, a user's message cannot be told from a task. */
    private static boolean isChatWithEasel(JsonNode body) {
        return body.has("metadata") && ChatModel.addressedBy(body).servedAs().equals(MODEL);
    }

    private void passTask(ObjectNode body, BackgroundTask task) {
        // A task's prompt quotes the chat, commands and all.
        Json.items(body.path("messages"))
                .filter(message ->
                        MENTIONS_COMMAND.matcher(Messages.textOf(message)).find())
                .forEach(Messages::maskKeys);
        if (task.isForEasel(jobs::isGpuBusy)) {
            body.put("model", MODEL);
            body.put(Marker.FIELD, Marker.seal(Caller.NOBODY, task.reply(), task.name(), secrets, clock));
        }
    }

    private void passChat(ObjectNode body, String user) {
        maskCommands(body);
        try {
            pictures.addTo(
                    body.path("messages"),
                    user,
                    () -> ChatModel.addressedBy(body).sees(name -> models.sees(name, user)));
        } catch (RuntimeException e) {
            // An error here would end a chat that is not Easel's.
            LOG.warn("A chat goes on without the pictures that were drawn in it", e);
        }
    }

    private void reroute(ObjectNode body, JsonNode command, JsonNode user) {
        String chatModel = ChatModel.chosenIn(body).servedAs();
        Caller caller = new Caller(
                Json.text(user.path("id")),
                user.path("role").asText().equals("admin"),
                Json.text(body.at("/metadata/chat_id")),
                chatModel.equals(MODEL) ? "" : chatModel,
                Map.of());
        body.put(Marker.FIELD, Marker.seal(caller, Messages.textOf(command), "", secrets, clock));
        body.put("model", MODEL);
        // Open WebUI shows the messages to other models and filters from here on; the marker has the key.
        maskCommands(body);
        Messages.maskKeys(command);
        Turn.describe(body, Messages.above(command, body), Messages.isCommand(command));
        body.putArray("messages").add(command);
        // Each of these would make Open WebUI ask the chat's model, or the web, about the command.
        body.remove(List.of("features", "files", "tool_ids"));
    }

    private static void maskCommands(JsonNode body) {
        JsonNode messages = body.path("messages");
        // Plain words may hold options too, and are known by Easel's reply to them.
        IntStream.range(0, messages.size())
                .filter(at -> Messages.isCommand(messages.path(at))
                        || TurnNote.turnOf(messages.path(at + 1)).isPresent())
                .forEach(at -> Messages.maskKeys(messages.path(at)));
    }
}
