package dev.easel.app.api;

import dev.easel.app.health.Checkup;
import dev.easel.app.health.Finding;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Page;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;

@Path("/api/status")
public final class StatusResource {
    private final Checkup checkup;
    private final Callers callers;

    StatusResource(Checkup checkup, Callers callers) {
        this.checkup = checkup;
        this.callers = callers;
    }

    @GET
    @Operation(summary = "Checks the back ends, the LLMs, the device and the disk, for admins")
    public Page<Finding> check(RoutingContext http) {
        callers.of(http).requireAdmin("check the server");
        return new Page<>(checkup.run(), null);
    }
}
