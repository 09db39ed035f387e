package dev.easel.app.chat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.home.Secrets;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.Marker;
import dev.easel.job.JobEvent;
import io.smallrye.common.annotation.Blocking;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Easel as an OpenAI-compatible model. */
@Path("/v1")
public final class ChatResource {
    private static final Logger LOG = Logger.getLogger(ChatResource.class);

    private final ChatCommands commands;
    private final Rendering.Factory renderings;
    private final Callers callers;
    private final Secrets secrets;
    private final Clock clock;

    ChatResource(ChatCommands commands, Rendering.Factory renderings, Callers callers, Secrets secrets, Clock clock) {
        this.commands = commands;
        this.renderings = renderings;
        this.callers = callers;
        this.secrets = secrets;
        this.clock = clock;
    }

    @GET
    @Path("/models")
    @Operation(summary = "The model `easel` and the filter `easel-filter`")
    public JsonNode models(RoutingContext http) {
        try {
            // Open WebUI asks whenever someone opens it, so Easel learns of them before their first command.
            callers.of(http);
        } catch (EaselException e) {
            // Without this list the filter would be off. The user's first command shows the failure.
            LOG.debug("A user of Open WebUI was not noted", e);
        }
        ObjectNode list = Json.object().put("object", "list").put("pipelines", true);
        ArrayNode data = list.putArray("data");
        ObjectNode model = entry(data, Inlet.MODEL, "Easel");
        // Open WebUI waits five minutes for any pipeline. The function calls the filter itself, and does not.
        if (http.request().headers().contains(Callers.FUNCTION_HEADER)) {
            return list;
        }
        model.putObject("pipeline").put("type", "pipe").put("valves", false);
        entry(data, Inlet.FILTER, "Easel filter")
                .putObject("pipeline")
                .put("type", "filter")
                .put("valves", true)
                .put("priority", 0)
                .putArray("pipelines")
                .add("*");
        return list;
    }

    private static ObjectNode entry(ArrayNode data, String id, String name) {
        return data.addObject()
                .put("id", id)
                .put("name", name)
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "easel");
    }

    @POST
    @Path("/chat/completions")
    @Blocking
    @Operation(summary = "Runs the newest user message, in OpenAI's chat protocol")
    @APIResponse(
            responseCode = "200",
            description = "The reply, as JSON or as events. A refused command is a reply too")
    public @Nullable CompletionStage<Void> complete(byte[] bytes, RoutingContext http) {
        JsonNode body = Json.parse(bytes);
        Optional<Marker> marker = body.hasNonNull(Marker.FIELD)
                ? Optional.of(Marker.open(body.path(Marker.FIELD).asText(), secrets, clock))
                : Optional.empty();
        ChatRequest request = ChatRequest.of(body, marker, callers.of(http, marker));
        ChatChunks completion = new ChatChunks();
        ReplyWriter reply = new ReplyWriter(http, completion, request.streamed());
        answerWithoutJob(request)
                .ifPresentOrElse(
                        text -> {
                            reply.text(text);
                            reply.end();
                        },
                        () -> commands.answer(request, reply, listener(request, completion, http, reply)));
        // Given a stage, the framework watches the response, and logs an error if that has ended already.
        if (!http.response().ended()) {
            return reply.ended();
        }
        reply.ended().toCompletableFuture().join();
        return null;
    }

    /** For a background task, or the function's word of Stop. */
    private Optional<String> answerWithoutJob(ChatRequest request) {
        String user = request.caller().user();
        return request.taskReply()
                .or(() -> request.stoppedTurn().map(turn -> {
                    commands.stop(user, turn);
                    return "Stopped";
                }));
    }

    private Consumer<JobEvent> listener(
            ChatRequest request, ChatChunks completion, RoutingContext http, ReplyWriter reply) {
        Rendering rendering = renderings.of(completion, http);
        // Only a message in a chat has a turn. A program that calls Open WebUI's API has no use for buttons.
        Optional<ReplyWidgets> widgets = request.turn()
                .filter(any -> request.fromOpenWebUi())
                .map(any -> renderings.widgets(completion, request.caller(), commands.picturesBefore(request)));
        boolean streamed = request.streamed();
        boolean fromOpenWebUi = request.fromOpenWebUi();
        return event -> {
            if (streamed) {
                List<ObjectNode> own = fromOpenWebUi ? rendering.openWebUiChunks(event) : rendering.plainChunks(event);
                widgets.map(present -> present.around(event, own)).orElse(own).forEach(reply::chunk);
            } else {
                reply.text(rendering.markdown(event));
            }
            if (event.type().isLast()) {
                reply.end();
            }
        };
    }
}
