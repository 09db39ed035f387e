package dev.easel.app.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.ImageJson;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.gallery.CopyEraser;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.gallery.Remarks;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.SortOrder;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Page;
import dev.easel.job.filter.Guardians;
import dev.easel.job.retention.PromptEraser;
import dev.easel.job.search.PictureSearch;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PATCH;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

@Path("/")
public final class ImagesResource {
    private final Gallery gallery;
    private final ImageLinks links;
    private final Callers callers;
    private final PromptEraser eraser;
    private final CopyEraser copies;
    private final Guardians guardians;
    private final PictureSearch pictures;

    ImagesResource(
            Gallery gallery,
            ImageLinks links,
            Callers callers,
            PromptEraser eraser,
            CopyEraser copies,
            Guardians guardians,
            PictureSearch pictures) {
        this.guardians = guardians;
        this.pictures = pictures;
        this.copies = copies;
        this.eraser = eraser;
        this.gallery = gallery;
        this.links = links;
        this.callers = callers;
    }

    @GET
    @Path("/api/images")
    @Operation(summary = "Your pictures, or a child's")
    public Page<ImageJson> search(
            @RestQuery("q") @Nullable String words,
            @RestQuery @Nullable String like,
            @RestQuery @Nullable String child,
            @RestQuery @Nullable String tag,
            @RestQuery @Nullable String sort,
            @RestQuery("min_score") @Nullable String lowest,
            @RestQuery("max_score") @Nullable String highest,
            @RestQuery @Nullable String cursor,
            @RestQuery @Nullable String limit,
            RoutingContext http) {
        Search search = new Search(
                requireNonNullElse(words, ""),
                requireNonNullElse(tag, ""),
                score("min_score", lowest, -1),
                score("max_score", highest, 100),
                SortOrder.named(requireNonNullElse(sort, "")));
        String user = callers.of(http).user();
        String owner = guardians.galleryOf(user, requireNonNullElse(child, ""));
        String from = requireNonNullElse(cursor, "");
        if (owner.isEmpty()) {
            return new Page<>(List.of(), null);
        }
        Page<PictureSearch.Found> page = like == null || like.isEmpty()
                ? pictures.find(owner, search, from, Requests.limit(limit))
                : pictures.like(guardians.viewable(user, like), search, from, Requests.limit(limit));
        return page.map(found -> describe(found.image(), found.likeness(), user, http));
    }

    @GET
    @Path("/api/images/{id}")
    @Operation(summary = "The PNG")
    @APIResponse(responseCode = "200", content = @Content(mediaType = "image/png"))
    public Response file(@RestPath String id, RoutingContext http) {
        return served(id, gallery.png(viewable(id, http).id()), "image/png").build();
    }

    @GET
    @Path("/api/images/{id}/details")
    @Operation(summary = "Its entry of the list")
    public ImageJson details(@RestPath String id, RoutingContext http) {
        return describe(viewable(id, http), null, callers.of(http).user(), http);
    }

    @GET
    @Path("/api/images/{id}/thumbnail")
    @Operation(summary = "A small JPEG")
    @APIResponse(responseCode = "200", content = @Content(mediaType = "image/jpeg"))
    public Response thumbnail(@RestPath String id, RoutingContext http) {
        return served(id, gallery.thumbnail(viewable(id, http).id()), "image/jpeg")
                .build();
    }

    @GET
    @Path("/api/images/{id}/download")
    @Operation(summary = "The PNG as an attachment")
    @APIResponse(responseCode = "200", content = @Content(mediaType = "image/png"))
    public Response download(@RestPath String id, RoutingContext http) {
        String words = viewable(id, http).wordsForAName();
        return served(id, gallery.png(id), "image/png")
                .header(
                        "Content-Disposition",
                        "attachment; filename=\"easel-%s%s.png\"".formatted(words, id.substring(24)))
                .build();
    }

    /** A field that is left out stays as it is. */
    @PATCH
    @Path("/api/images/{id}")
    @Operation(summary = "Changes its tags or notes")
    public ImageJson remark(
            @RestPath String id, @Schema(implementation = Remarks.class) byte[] bytes, RoutingContext http) {
        JsonNode body = Json.parse(bytes);
        String user = callers.of(http).user();
        return describe(gallery.remark(user, id, old -> changed(old, body)), null, user, http);
    }

    @DELETE
    @Path("/api/images/{id}")
    @Operation(summary = "Deletes it")
    public void delete(@RestPath String id, RoutingContext http) {
        String user = callers.of(http).user();
        guardians.keepBeforeDeleting(user, id);
        if (!gallery.delete(user, id)) {
            throw Gallery.missing();
        }
        copies.erase(id);
        eraser.erase(id);
    }

    @GET
    @Path(ImageLinks.PREFIX + "{id}.png")
    @Operation(summary = "A PNG, by its signed link")
    @APIResponse(responseCode = "200", content = @Content(mediaType = "image/png"))
    public Response linked(@RestPath String id, @RestQuery @Nullable String signature) {
        links.verify(id, requireNonNullElse(signature, ""));
        return served(id, gallery.png(id), "image/png").build();
    }

    private static int score(String name, @Nullable String typed, int unset) {
        if (typed == null || typed.isEmpty()) {
            return unset;
        }
        if (!typed.matches("\\d{1,2}|100")) {
            throw EaselException.badInput("bad_request", "`%s` takes a whole number from 0 to 100.".formatted(name));
        }
        return Integer.parseInt(typed);
    }

    private StoredImage viewable(String id, RoutingContext http) {
        return guardians.viewable(callers.of(http).user(), id);
    }

    private static Remarks changed(Remarks old, JsonNode body) {
        JsonNode tags = body.path("tags");
        JsonNode notes = body.path("notes");
        boolean tagsFit = tags.isMissingNode()
                || tags.isNull()
                || (tags.isArray() && Json.items(tags).allMatch(JsonNode::isTextual));
        if (!(body.has("tags") || body.has("notes")) || !tagsFit || notes.isContainerNode()) {
            throw EaselException.badInput(
                    "bad_request", "Send JSON such as `{\"tags\": [\"cats\"], \"notes\": \"for the card\"}`.");
        }
        return new Remarks(
                tags.isMissingNode()
                        ? old.tags()
                        : Json.items(tags).map(Json::text).toList(),
                notes.isMissingNode() ? old.notes() : Json.text(notes));
    }

    private Response.ResponseBuilder served(String id, byte[] bytes, String type) {
        return Response.ok(bytes, type)
                .header("Cache-Control", gallery.isSheet(id) ? "no-store" : "private, max-age=86400");
    }

    private ImageJson describe(StoredImage image, @Nullable Double likeness, String user, RoutingContext http) {
        return ImageJson.of(
                image,
                links.forRequest(http).apply(image.id()),
                image.owner().equals(user) ? null : image.owner(),
                likeness);
    }
}
