package dev.easel.chat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.gallery.Gallery;
import dev.easel.gallery.ImageLinks;
import dev.easel.home.Secrets;
import dev.easel.identity.Callers;
import dev.easel.identity.Marker;
import dev.easel.identity.Sessions;
import dev.easel.job.Attachments;
import dev.easel.job.JobEvent;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import io.smallrye.common.annotation.Blocking;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** Easel as an OpenAI-compatible model. */
@Path("/v1")
public final class ChatResource {
    private final Jobs jobs;
    private final Callers callers;
    private final ImageLinks links;
    private final Gallery gallery;
    private final Sessions sessions;
    private final Secrets secrets;
    private final Clock clock;

    ChatResource(
            Jobs jobs,
            Callers callers,
            ImageLinks links,
            Gallery gallery,
            Sessions sessions,
            Secrets secrets,
            Clock clock) {
        this.sessions = sessions;
        this.jobs = jobs;
        this.callers = callers;
        this.links = links;
        this.gallery = gallery;
        this.secrets = secrets;
        this.clock = clock;
    }

    @GET
    @Path("/models")
    public JsonNode models() {
        ObjectNode list = Json.object().put("object", "list").put("pipelines", true);
        ArrayNode data = list.putArray("data");
        entry(data, Inlet.MODEL, "Easel").put("type", "pipe").put("valves", false);
        entry(data, Inlet.FILTER, "Easel filter")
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
                .put("owned_by", "easel")
                .putObject("pipeline");
    }

    /** A refused command is an answer like any other, so that the chat shows why. */
    @POST
    @Path("/chat/completions")
    @Blocking
    public CompletionStage<Void> complete(byte[] bytes, RoutingContext http) {
        JsonNode body = Json.parse(bytes);
        Optional<Marker> marker = body.hasNonNull(Marker.FIELD)
                ? Optional.of(Marker.open(body.path(Marker.FIELD).asText(), secrets, clock))
                : Optional.empty();
        ChatRequest request = ChatRequest.of(body, marker, callers.of(http, marker, body));
        Completion completion = new Completion();
        Rendering rendering = new Rendering(
                completion, links.forRequest(http), token -> links.baseFor(http) + sessions.pathOf(token), gallery);
        ReplyWriter reply = new ReplyWriter(http, completion, request.streamed());
        Consumer<JobEvent> listener = event -> {
            if (request.streamed()) {
                (request.fromOpenWebUi() ? rendering.openWebUiChunks(event) : rendering.plainChunks(event))
                        .forEach(reply::chunk);
            } else {
                reply.text(rendering.markdown(event));
            }
            if (event.type().isLast()) {
                reply.end();
            }
        };
        if (!request.task().isEmpty()) {
            reply.text(request.taskReply());
            reply.end();
        } else {
            try {
                jobs.submit(
                        JobRequest.of(
                                request.message(),
                                Messages.newestOfUser(body)
                                        .map(Messages::attachmentsOf)
                                        .orElse(Attachments.NONE),
                                request.caller()),
                        listener);
            } catch (EaselException e) {
                listener.accept(JobEvent.failure(e));
            }
        }
        return reply.ended();
    }
}
