package dev.easel.app.api;

import dev.easel.app.api.json.JobOrder;
import dev.easel.data.identity.Callers;
import dev.easel.job.JobRequest;
import dev.easel.job.request.RequestResolver;
import dev.easel.job.words.PlainWords;
import dev.easel.language.command.Recognition;
import dev.easel.language.plan.PlanJson;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;

@Path("/api/plan")
public final class PlanResource {
    private final RequestResolver resolver;
    private final Callers callers;

    private final PlainWords words;

    PlanResource(RequestResolver resolver, Callers callers, PlainWords words) {
        this.words = words;
        this.resolver = resolver;
        this.callers = callers;
    }

    @POST
    @Operation(summary = "What a command would do. Nothing is drawn")
    public PlanJson plan(JobOrder body, RoutingContext http) {
        JobRequest request = Requests.job(body, http, callers);
        if (Recognition.isCommand(request.message())) {
            return resolver.dryRun(request);
        }
        return body.plainWords() ? resolver.dryRun(words.guess(request)) : PlanJson.NO_COMMAND;
    }
}
