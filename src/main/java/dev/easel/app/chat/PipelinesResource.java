package dev.easel.app.chat;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.job.retention.Limits;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveJson;
import dev.easel.settings.valves.ValveService;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jboss.resteasy.reactive.RestPath;

/** The admin's side of Open WebUI's Pipelines protocol. {@link FilterRoutes} has the rest. */
@Path("/v1")
@Produces(MediaType.APPLICATION_JSON)
public final class PipelinesResource {

    private final ValveService valves;
    private final Callers callers;
    private final Limits limits;

    PipelinesResource(ValveService valves, Callers callers, Limits limits) {
        this.limits = limits;
        this.valves = valves;
        this.callers = callers;
    }

    @GET
    @Path("/pipelines")
    @Operation(summary = "The filter, for Open WebUI's Pipelines page")
    public JsonNode pipelines() {
        ObjectNode list = Json.object();
        list.putArray("data")
                .addObject()
                .put("id", Inlet.FILTER)
                .put("name", "Easel")
                .put("type", "filter")
                .put("valves", true);
        return list;
    }

    @POST
    @Path("/pipelines/{action: add|upload}")
    @SuppressWarnings("DoNotCallSuggester") // A route, which only the framework calls.
    @Operation(summary = "Always refused, since Easel runs no Python pipelines")
    public JsonNode install(@RestPath String action) {
        throw EaselException.badInput(
                "not_supported", "Easel runs no Python pipelines. Add them to a Pipelines server.");
    }

    @GET
    @Path("/{id}/valves")
    @Operation(summary = "The server's valves, for admins")
    public ObjectNode valves(@RestPath String id, RoutingContext http) {
        checkAdmin(id, http);
        return ValveJson.values(valves.forServer(), Valve.all());
    }

    @GET
    @Path("/{id}/valves/spec")
    @Operation(summary = "The JSON Schema of the server's valves")
    public JsonNode spec(@RestPath String id) {
        checkKnown(id);
        ObjectNode schema = ValveJson.schema(Valve.all());
        // A field's title is the only text of Easel's that the page shows.
        limits.notices()
                .forEach((name, notice) ->
                        schema.withObject("/properties/" + name).put("title", "⚠️ " + notice.replace("`", "")));
        return schema;
    }

    @POST
    @Path("/{id}/valves/update")
    @Operation(summary = "Changes the server's valves, for admins")
    public JsonNode update(@RestPath String id, byte[] body, RoutingContext http) {
        checkAdmin(id, http);
        valves.saveForServer(ValveJson.read(Json.parse(body)));
        ObjectNode saved = valves(id, http);
        String notices = String.join(" ", limits.notices().values());
        return notices.isEmpty() ? saved : saved.put("warning", notices);
    }

    /** Open WebUI names no user on these routes, and lets only its admins call them. */
    private void checkAdmin(String id, RoutingContext http) {
        checkKnown(id);
        Caller caller = callers.of(http);
        if (caller.named().isPresent() && !caller.admin()) {
            throw EaselException.forbidden(
                    "Only admins can see or change the server's valves. Your own are at `/api/valves`.");
        }
    }

    /** Open WebUI calls the routes of the model as well as those of the filter. */
    static void checkKnown(String id) {
        if (!id.equals(Inlet.FILTER) && !id.equals(Inlet.MODEL)) {
            throw EaselException.notFound(
                    "Easel has no pipeline %s. In Open WebUI, leave the connection's prefix ID empty."
                            .formatted(quote(id)));
        }
    }
}
