package dev.easel.chat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.KeyMask;
import dev.easel.command.Recognition;
import dev.easel.home.Secrets;
import dev.easel.identity.Caller;
import dev.easel.identity.Marker;
import dev.easel.support.Json;
import dev.easel.support.Text;
import jakarta.inject.Singleton;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Re-routes commands to Easel's model. Every other chat passes untouched, but for keys typed in earlier commands. */
@Singleton
final class Inlet {
    static final String MODEL = "easel";
    static final String FILTER = "easel-filter";

    private static final Pattern MENTIONS_COMMAND = Pattern.compile("(?i)\\bimg\\b");

    private final Secrets secrets;
    private final Clock clock;

    Inlet(Secrets secrets, Clock clock) {
        this.secrets = secrets;
        this.clock = clock;
    }

    ByteBuffer filter(byte[] request) {
        Envelope envelope = Envelope.scan(request);
        if (envelope.isOrdinary()) {
            return envelope.body();
        }
        JsonNode tree = Json.parse(request);
        if (!(tree.path("body") instanceof ObjectNode body)) {
            throw Envelope.malformed();
        }
        String task = Json.text(body.at("/metadata/task"));
        Optional<JsonNode> newest =
                Messages.newestOfUser(body).filter(message -> Recognition.isCommand(Messages.textOf(message)));
        if (!task.isEmpty()) {
            passTask(body, task);
        } else if (newest.isPresent()) {
            reroute(body, newest.get(), tree.path("user"));
        } else {
            Json.items(body.path("messages"))
                    .filter(message -> Messages.isUsers(message) && Recognition.isCommand(Messages.textOf(message)))
                    .forEach(Messages::maskKeys);
        }
        return ByteBuffer.wrap(Json.bytes(body));
    }

    /** A task's prompt quotes the chat, commands and all. */
    private void passTask(ObjectNode body, String task) {
        Json.items(body.path("messages"))
                .filter(message ->
                        MENTIONS_COMMAND.matcher(Messages.textOf(message)).find())
                .forEach(Messages::maskKeys);
        if (body.path("model").asText().equals(MODEL)) {
            String newest = Messages.newestOfUser(body.at("/metadata/task_body"))
                    .map(Messages::textOf)
                    .orElse("");
            body.put(
                    Marker.FIELD,
                    Marker.seal(Caller.NOBODY, Text.shorten(KeyMask.mask(newest), 1000), task, secrets, clock));
        }
    }

    private void reroute(ObjectNode body, JsonNode command, JsonNode user) {
        JsonNode metadata = body.path("metadata");
        // A model made in Open WebUI's workspace has a name of its own over the real one.
        String chatModel = Stream.of(
                        metadata.at("/model/info/base_model_id"), metadata.at("/model/id"), body.path("model"))
                .map(Json::text)
                .filter(name -> !name.isEmpty())
                .findFirst()
                .filter(name -> !name.equals(MODEL))
                .orElse("");
        Caller caller = new Caller(
                Json.text(user.path("id")),
                user.path("role").asText().equals("admin"),
                Json.text(metadata.path("chat_id")),
                chatModel,
                Map.of());
        body.put(Marker.FIELD, Marker.seal(caller, Messages.textOf(command), "", secrets, clock));
        body.put("model", MODEL);
        // Open WebUI shows the message to other models and filters from here on; the marker has the key.
        Messages.maskKeys(command);
        body.putArray("messages").add(command);
        // Each of these would make Open WebUI ask the chat's model, or the web, about the command.
        body.remove(List.of("features", "files", "tool_ids"));
    }
}
