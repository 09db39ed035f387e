package dev.easel.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.gallery.Gallery;
import dev.easel.gallery.ImageLinks;
import dev.easel.gallery.StoredImage;
import dev.easel.identity.Callers;
import dev.easel.store.Page;
import dev.easel.support.Json;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

@Path("/")
public final class ImagesResource {
    private final Gallery gallery;
    private final ImageLinks links;
    private final Callers callers;

    ImagesResource(Gallery gallery, ImageLinks links, Callers callers) {
        this.gallery = gallery;
        this.links = links;
        this.callers = callers;
    }

    @GET
    @Path("/api/images")
    public Page<JsonNode> list(
            @RestQuery @Nullable String cursor, @RestQuery @Nullable String limit, RoutingContext http) {
        return callers.of(http)
                .named()
                .map(user -> gallery.list(user, Requests.cursor(cursor), Requests.limit(limit))
                        .map(image -> describe(image, http)))
                .orElse(new Page<>(List.of(), null));
    }

    @GET
    @Path("/api/images/{id}")
    public Response file(@RestPath String id, RoutingContext http) {
        return png(gallery.get(callers.of(http).user(), id).id());
    }

    @GET
    @Path(ImageLinks.PREFIX + "{id}.png")
    public Response linked(@RestPath String id, @RestQuery @Nullable String signature) {
        links.verify(id, requireNonNullElse(signature, ""));
        return png(id);
    }

    private Response png(String id) {
        return Response.ok(gallery.png(id), "image/png")
                .header("Cache-Control", "private, max-age=86400")
                .build();
    }

    private JsonNode describe(StoredImage image, RoutingContext http) {
        return Json.object()
                .put("id", image.id())
                .put("job", image.job())
                .put("created", image.created().toString())
                .put("bytes", image.bytes())
                .put("url", links.forRequest(http).apply(image.id()))
                .setAll(image.details());
    }
}
