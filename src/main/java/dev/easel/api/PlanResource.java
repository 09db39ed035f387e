package dev.easel.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.Recognition;
import dev.easel.identity.Callers;
import dev.easel.job.JobRequest;
import dev.easel.job.Orders;
import dev.easel.support.Json;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;

@Path("/api/plan")
public final class PlanResource {
    private final Orders orders;
    private final Callers callers;

    PlanResource(Orders orders, Callers callers) {
        this.orders = orders;
        this.callers = callers;
    }

    @POST
    public JsonNode plan(byte[] body, RoutingContext http) {
        JobRequest request = Requests.job(body, http, callers);
        return Recognition.isCommand(request.message())
                ? orders.dryRun(request)
                : Json.object().put("command", false);
    }
}
