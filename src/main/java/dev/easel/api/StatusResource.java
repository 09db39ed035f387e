package dev.easel.api;

import dev.easel.health.Checkup;
import dev.easel.health.Finding;
import dev.easel.identity.Callers;
import dev.easel.store.Page;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;

@Path("/api/status")
public final class StatusResource {
    private final Checkup checkup;
    private final Callers callers;

    StatusResource(Checkup checkup, Callers callers) {
        this.checkup = checkup;
        this.callers = callers;
    }

    @GET
    public Page<Finding> check(RoutingContext http) {
        callers.of(http).requireAdmin("check the server");
        return new Page<>(checkup.run(), null);
    }
}
