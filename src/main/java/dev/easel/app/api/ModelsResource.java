package dev.easel.app.api;

import dev.easel.backend.library.Models;
import dev.easel.data.store.Page;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;

@Path("/api/models")
public final class ModelsResource {
    private final Models models;

    ModelsResource(Models models) {
        this.models = models;
    }

    @GET
    @Operation(summary = "The local engine's models, LoRAs, VAEs and ControlNets")
    public Page<Models.Entry> list() {
        return new Page<>(models.list(), null);
    }
}
