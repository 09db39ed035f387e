package dev.easel.app.api;

import dev.easel.data.family.ChildRecords;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.job.filter.Guardians;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.ValveService;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

/** A user's filter, guardians and children, and what is kept of those children. */
@Path("/api/family")
public final class FamilyResource {
    private final Guardians guardians;
    private final ChildRecords records;
    private final ValveService valves;
    private final Callers callers;

    /** @param notice what a child is told; else null */
    public record Family(
            String filter, List<String> guardians, @Nullable String notice, List<Child> children) {}

    public record Child(String id, String name) {}

    public record ChildRecord(String id, String created, String words, String reason) {}

    FamilyResource(Guardians guardians, ChildRecords records, ValveService valves, Callers callers) {
        this.guardians = guardians;
        this.records = records;
        this.valves = valves;
        this.callers = callers;
    }

    @GET
    @Operation(summary = "Your content filter, guardians and children")
    public Family own(RoutingContext http) {
        Caller caller = callers.of(http);
        return new Family(
                FilterLevel.of(valves.forUser(caller.named(), Map.of())).id(),
                guardians.of(caller.user()),
                guardians.noticeFor(caller.user()).orElse(null),
                guardians.childrenOf(caller.user()).stream()
                        .map(child -> new Child(child.id(), child.shownName()))
                        .toList());
    }

    @GET
    @Path("/{child}/refusals")
    @Operation(summary = "What a child was refused in the last 30 days")
    public Page<ChildRecord> refusals(
            @RestPath String child,
            @RestQuery @Nullable String cursor,
            @RestQuery @Nullable String limit,
            RoutingContext http) {
        return list(ChildRecords.Kind.REFUSED, idOf(child, http), cursor, limit);
    }

    @GET
    @Path("/{child}/deleted")
    @Operation(summary = "What a child has deleted in the last seven days")
    public Page<ChildRecord> deleted(
            @RestPath String child,
            @RestQuery @Nullable String cursor,
            @RestQuery @Nullable String limit,
            RoutingContext http) {
        return list(ChildRecords.Kind.DELETED, idOf(child, http), cursor, limit);
    }

    @GET
    @Path("/{child}/deleted/{id}")
    @Operation(summary = "A deleted picture, as a JPEG")
    public Response deletedPicture(@RestPath String child, @RestPath String id, RoutingContext http) {
        String owner = idOf(child, http);
        byte[] jpeg = Optional.of(id)
                .filter(Ids::isWellFormed)
                .flatMap(any -> records.picture(owner, id))
                .orElseThrow(Gallery::missing);
        return Response.ok(jpeg, "image/jpeg")
                .header("Cache-Control", "no-store")
                .build();
    }

    private String idOf(String child, RoutingContext http) {
        return guardians.child(callers.of(http).user(), child).id();
    }

    private Page<ChildRecord> list(
            ChildRecords.Kind kind, String child, @Nullable String cursor, @Nullable String limit) {
        return records.list(kind, child, Requests.cursor(cursor), Requests.limit(limit))
                .map(entry -> new ChildRecord(entry.id(), entry.created().toString(), entry.words(), entry.reason()));
    }
}
