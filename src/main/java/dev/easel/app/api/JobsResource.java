package dev.easel.app.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.ErrorJson;
import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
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
import dev.easel.language.command.Recognition;
import dev.easel.settings.option.KeyMask;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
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
    @Operation(summary = "Submits a command")
    @APIResponse(
            responseCode = "202",
            content = @Content(mediaType = "application/json", schema = @Schema(implementation = JobJson.class)))
    public JobJson submit(JobOrder body, RoutingContext http) {
        JobRequest request = Requests.job(body, http, callers);
        List<JobEvent> heard = new ArrayList<>();
        String typed = null;
        if (body.plainWords() && !Recognition.isCommand(request.message())) {
            typed = KeyMask.mask(request.message());
            Cancellation cancellation = new Cancellation();
            Disconnects.watch(http, cancellation::request);
            request =
                    words.interpret(request, UnaryOperator.identity(), new ListenerProgress(heard::add, cancellation));
        }
        if (SessionResource.isFromSession(http) && LinkCommand.makesLink(request.command())) {
            throw EaselException.forbidden(
                    "A session cannot make sign-in links, or it could renew itself for ever. Type `img:link` in a chat, or run `./easel link`.");
        }
        Job job = store.get(request.caller().user(), jobs.submit(request));
        return describe(
                job, placesFor(job), typed, of(heard, JobEvent.Type.WARNING).toList(), http);
    }

    @GET
    @Operation(summary = "Your jobs, newest first")
    public Page<JobJson> list(
            @RestQuery @Nullable String cursor, @RestQuery @Nullable String limit, RoutingContext http) {
        Map<String, Integer> places = jobs.places();
        return callers.of(http)
                .named()
                .map(user -> store.list(user, Requests.cursor(cursor), Requests.limit(limit))
                        .map(job -> describe(job, places, null, List.of(), http)))
                .orElse(new Page<>(List.of(), null));
    }

    @GET
    @Path("/{id}")
    @Operation(summary = "One job")
    public JobJson get(@RestPath String id, RoutingContext http) {
        Job job = store.get(callers.of(http).user(), id);
        return describe(job, placesFor(job), null, List.of(), http);
    }

    @DELETE
    @Path("/{id}")
    @Operation(summary = "Cancels a job")
    public JobJson cancel(@RestPath String id, RoutingContext http) {
        jobs.cancel(callers.of(http).user(), id);
        return get(id, http);
    }

    private Map<String, Integer> placesFor(Job job) {
        return job.status() == Job.Status.QUEUED ? jobs.places() : Map.of();
    }

    /** @param heard warnings about the plain words that were {@code typed} */
    private JobJson describe(
            Job job, Map<String, Integer> places, @Nullable String typed, List<JobEvent> heard, RoutingContext http) {
        List<JobEvent> events = new ArrayList<>(store.events(job.id()));
        events.addAll(heard);
        Integer place = places.get(job.id());
        if (place != null) {
            events.add(JobEvent.waiting(place));
        }
        String summary = last(events, JobEvent::text, JobEvent.Type.DONE);
        JsonNode verdicts = Json.parse(requireNonNullElse(last(events, JobEvent::text, JobEvent.Type.AUDIT), ""));
        return new JobJson(
                job.id(),
                job.status(),
                job.command(),
                job.created().toString(),
                of(events, JobEvent.Type.PICTURE)
                        .map(event -> new JobJson.Picture(
                                event.name(), links.forRequest(http).apply(event.name())))
                        .toList(),
                of(events, JobEvent.Type.WARNING).map(JobEvent::text).toList(),
                of(events, JobEvent.Type.CITATION)
                        .map(event -> new JobJson.Citation(event.name(), event.text()))
                        .toList(),
                of(events, JobEvent.Type.TEXT)
                        .filter(event -> !event.name().equals(JobEvent.SCORES))
                        .map(JobEvent::text)
                        .reduce("", (all, next) -> (all + "\n\n" + next).strip()),
                place,
                summary == null ? last(events, event -> activity(job, event, events), JobEvent.Type.STATUS) : null,
                summary,
                SessionResource.isFromSession(http)
                        ? null
                        : last(
                                events,
                                event -> links.baseFor(http) + sessions.pathOf(event.name()),
                                JobEvent.Type.LINK),
                last(
                        events,
                        event -> new ErrorJson.Failure(event.name(), event.text()),
                        JobEvent.Type.FAILED,
                        JobEvent.Type.CANCELLED),
                of(events, JobEvent.Type.TEXT).anyMatch(event -> event.name().equals(JobEvent.EXAMPLES))
                        ? Manual.EXAMPLES
                        : null,
                verdicts.get("audit"),
                verdicts.get("audits"),
                typed);
    }

    private JobJson.Activity activity(Job job, JobEvent status, List<JobEvent> events) {
        return new JobJson.Activity(
                status.text(),
                status.fraction() < 0 ? null : status.fraction(),
                job.status() == Job.Status.RUNNING
                        ? previews.beside(events.get(events.size() - 1)).orElse(null)
                        : null);
    }

    private static Stream<JobEvent> of(List<JobEvent> events, JobEvent.Type... types) {
        return events.stream().filter(event -> List.of(types).contains(event.type()));
    }

    private static <T> @Nullable T last(List<JobEvent> events, Function<JobEvent, T> reader, JobEvent.Type... types) {
        return of(events, types).reduce((earlier, later) -> later).map(reader).orElse(null);
    }
}
