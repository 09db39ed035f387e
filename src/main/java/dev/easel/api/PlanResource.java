package dev.easel.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.Recognition;
import dev.easel.identity.Callers;
import dev.easel.job.JobRequest;
import dev.easel.job.request.RequestResolver;
import dev.easel.support.Json;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;

@Path("/api/plan")
public final class PlanResource {
    private final RequestResolver resolver;
    private final Callers callers;

    PlanResource(RequestResolver resolver, Callers callers) {
        this.resolver = resolver;
        this.callers = callers;
    }

    @POST
    public JsonNode plan(byte[] body, RoutingContext http) {
        JobRequest request = Requests.job(body, http, callers);
        return Recognition.isCommand(request.message())
                ? resolver.dryRun(request)
                : Json.object().put("command", false);
    }
}
