package dev.easel.app.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Page;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveJson;
import dev.easel.settings.valves.ValveService;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PATCH;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.util.Map;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** A user's own valves. A change names only the valves that it sets; null or an empty string clears one. */
@Path("/api/valves")
public final class ValvesResource {
    private final ValveService valves;
    private final Callers callers;

    ValvesResource(ValveService valves, Callers callers) {
        this.valves = valves;
        this.callers = callers;
    }

    @GET
    @Operation(summary = "Your valves, with their layers")
    public Page<ValveJson.Layered> list(RoutingContext http) {
        return new Page<>(
                ValveJson.withLayers(valves.forUser(callers.of(http).named(), Map.of()), Valve.forUsers()), null);
    }

    @PATCH
    @Operation(summary = "Changes some; null clears one")
    public Page<ValveJson.Layered> change(byte[] body, RoutingContext http) {
        valves.saveForUser(callers.of(http).require("valves"), ValveJson.read(Json.parse(body)));
        return list(http);
    }

    @POST
    @Operation(summary = "The same, for clients that cannot send PATCH")
    public Page<ValveJson.Layered> post(byte[] body, RoutingContext http) {
        return change(body, http);
    }

    @GET
    @Path("/schema")
    @Operation(summary = "The JSON Schema of a user's valves")
    public JsonNode schema() {
        return ValveJson.schema(Valve.forUsers());
    }
}
