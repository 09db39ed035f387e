package dev.easel.app.api;

import dev.easel.data.identity.Callers;
import dev.easel.job.CompletionWords;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import org.eclipse.microprofile.openapi.annotations.Operation;

@Path("/api/vocabulary")
public final class VocabularyResource {
    private final CompletionWords vocabulary;
    private final Callers callers;

    VocabularyResource(CompletionWords vocabulary, Callers callers) {
        this.vocabulary = vocabulary;
        this.callers = callers;
    }

    @GET
    @Operation(summary = "Modes, options, models, LoRAs and wildcards, for completion")
    public CompletionWords.Offered words(RoutingContext http) {
        return vocabulary.of(callers.of(http));
    }
}
