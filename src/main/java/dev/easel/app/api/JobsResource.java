package dev.easel.app.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.command.LinkCommand;
import dev.easel.app.manual.Manual;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.Disconnects;
import dev.easel.data.identity.Sessions;
import dev.easel.data.store.Page;
import dev.easel.job.Job;
import dev.easel.job.JobEvent;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.job.event.ListenerProgress;
import dev.easel.job.event.Previews;
import dev.easel.job.queue.JobStore;
import dev.easel.job.words.PlainWords;
import dev.easel.settings.option.KeyMask;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jboss.resteasy.reactive.ResponseStatus;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

@Path("/api/jobs")
public final class JobsResource {
    private final Jobs jobs;
    private final JobStore store;
    private final Callers callers;
    private final ImageLinks links;
    private final Sessions sessions;

    private final Previews previews;

    private final PlainWords words;

    JobsResource(
            PlainWords words,
            Previews previews,
            Jobs jobs,
            JobStore store,
            Callers callers,
            ImageLinks links,
            Sessions sessions) {
        this.sessions = sessions;
        this.previews = previews;
        this.words = words;
        this.jobs = jobs;
        this.store = store;
        this.callers = callers;
        this.links = links;
    }

    @POST
    @ResponseStatus(202)
    public JsonNode submit(byte[] body, RoutingContext http) {
        JobRequest request = Requests.job(body, http, callers);
        if (Requests.isInPlainWords(body, request)) {
            return submitWords(request, http);
        }
        if (SessionResource.isFromSession(http) && LinkCommand.makesLink(request.command())) {
            throw EaselException.forbidden(
                    "A session cannot make sign-in links, or it could renew itself for ever. Type `img:link` in a chat, or run `./easel link`.");
        }
        return describe(store.get(request.caller().user(), jobs.submit(request)), http);
    }

    private JsonNode submitWords(JobRequest request, RoutingContext http) {
        List<JobEvent> events = new ArrayList<>();
        Cancellation cancellation = new Cancellation();
        Disconnects.watch(http, cancellation::request);
        JobRequest command =
                words.interpret(request, UnaryOperator.identity(), new ListenerProgress(events::add, cancellation));
        ObjectNode job = (ObjectNode) describe(store.get(request.caller().user(), jobs.submit(command)), http);
        events.stream()
                .filter(event -> event.type() == JobEvent.Type.WARNING)
                .forEach(event -> job.withArray("warnings").add(event.text()));
        return job.put("words", KeyMask.mask(request.message()));
    }

    @GET
    public Page<JsonNode> list(
            @RestQuery @Nullable String cursor, @RestQuery @Nullable String limit, RoutingContext http) {
        Map<String, Integer> places = jobs.places();
        return callers.of(http)
                .named()
                .map(user -> store.list(user, Requests.cursor(cursor), Requests.limit(limit))
                        .map(job -> describe(job, places, http)))
                .orElse(new Page<>(List.of(), null));
    }

    @GET
    @Path("/{id}")
    public JsonNode get(@RestPath String id, RoutingContext http) {
        return describe(store.get(callers.of(http).user(), id), http);
    }

    @DELETE
    @Path("/{id}")
    public JsonNode cancel(@RestPath String id, RoutingContext http) {
        jobs.cancel(callers.of(http).user(), id);
        return get(id, http);
    }

    private JsonNode describe(Job job, RoutingContext http) {
        return describe(job, job.status() == Job.Status.QUEUED ? jobs.places() : Map.of(), http);
    }

    private JsonNode describe(Job job, Map<String, Integer> places, RoutingContext http) {
        ObjectNode json = Json.object()
                .put("id", job.id())
                .put("status", job.status().id())
                .put("command", job.command())
                .put("created", job.created().toString());
        ArrayNode images = json.putArray("images");
        ArrayNode warnings = json.putArray("warnings");
        ArrayNode citations = json.putArray("citations");
        json.put("text", "");
        List<JobEvent> events = new ArrayList<>(store.events(job.id()));
        Optional.ofNullable(places.get(job.id())).ifPresent(place -> {
            json.put("place", place);
            events.add(JobEvent.waiting(place));
        });
        for (JobEvent event : events) {
            switch (event.type()) {
                case STATUS ->
                    json.putObject("progress")
                            .put("text", event.text())
                            .put("fraction", event.fraction() < 0 ? null : Double.valueOf(event.fraction()));
                case WARNING -> warnings.add(event.text());
                case PICTURE ->
                    images.addObject()
                            .put("id", event.name())
                            .put("url", links.forRequest(http).apply(event.name()));
                case TEXT -> {
                    if (!event.name().equals(JobEvent.SCORES)) {
                        json.put("text", (json.path("text").asText() + "\n\n" + event.text()).strip());
                    }
                }
                case CITATION -> citations.addObject().put("name", event.name()).put("text", event.text());
                case LINK ->
                    json.put(
                            "link",
                            SessionResource.isFromSession(http)
                                    ? null
                                    : links.baseFor(http) + sessions.pathOf(event.name()));
                case AUDIT -> json.setAll(Json.read(event.text(), ObjectNode.class));
                case DONE -> json.put("summary", event.text()).remove("progress");
                case FAILED, CANCELLED ->
                    json.putObject("error").put("code", event.name()).put("message", event.text());
            }
        }
        if (job.status() == Job.Status.RUNNING && !events.isEmpty()) {
            previews.beside(events.get(events.size() - 1))
                    .ifPresent(preview -> json.withObjectProperty("progress").set("preview", Json.tree(preview)));
        }
        if (events.stream()
                .anyMatch(event ->
                        event.type() == JobEvent.Type.TEXT && event.name().equals(JobEvent.EXAMPLES))) {
            json.set("examples", Json.tree(Manual.EXAMPLES));
        }
        return json;
    }
}
