package dev.easel.app.api;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.easel.base.EaselException;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Page;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.presets.Presets;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jboss.resteasy.reactive.RestPath;

/** The caller's presets, and the shared ones. Each change answers with the whole list. */
@Path("/api/presets")
public final class PresetsResource {
    private final Presets presets;
    private final Callers callers;

    record PresetJson(String name, boolean shared, String text) {}

    record PresetOrder(@JsonProperty(required = true) String text, boolean shared) {}

    PresetsResource(Presets presets, Callers callers) {
        this.presets = presets;
        this.callers = callers;
    }

    @GET
    @Operation(summary = "Your presets and the shared ones")
    public Page<PresetJson> list(RoutingContext http) {
        return new Page<>(presets.list(callers.of(http)), null)
                .map(preset -> new PresetJson(
                        preset.name(), preset.shared(), preset.bundle().text()));
    }

    @PUT
    @Path("/{name}")
    @Operation(summary = "Saves a preset; an admin's with `shared` is everyone's")
    public Page<PresetJson> save(@RestPath String name, PresetOrder body, RoutingContext http) {
        String text = JsonBodies.present(JsonBodies.present(body).text);
        Caller caller = callers.of(http);

        if (body.shared) {
            caller.requireAdmin("share presets");
        }
        Command command = CommandParser.parse("img:save " + Presets.checkedName(name) + " " + text)
                .orElseThrow();
        // This reply has no place for a warning, and a slip would be in every later picture.
        if (!command.warnings().isEmpty()) {
            throw EaselException.badInput(
                    "bad_value",
                    "Nothing was saved, as it would be misread: "
                            + command.warnings().get(0));
        }
        presets.save(caller, command);
        if (body.shared) {
            presets.share(caller, name);
        }
        return list(http);
    }

    @DELETE
    @Path("/{name}")
    @Operation(summary = "Removes your preset of that name, or else, for an admin, the shared one")
    public Page<PresetJson> remove(@RestPath String name, RoutingContext http) {
        presets.remove(callers.of(http), name);
        return list(http);
    }
}
