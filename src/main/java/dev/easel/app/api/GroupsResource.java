package dev.easel.app.api;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Page;
import dev.easel.job.DailyLimits;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveJson;
import dev.easel.settings.valves.ValveService;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PATCH;
import jakarta.ws.rs.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jboss.resteasy.reactive.RestPath;

/** The groups' valves, for admins, and what is left of one's own day. */
@Path("/")
public final class GroupsResource {
    private final GroupValves groups;
    private final ValveService valves;
    private final DailyLimits limits;
    private final Callers callers;

    record GroupJson(
            String name,
            @JsonProperty("other_names") Collection<String> otherNames,
            JsonNode valves,
            List<Member> members) {}

    record Member(
            String id,
            String name,
            long images,
            @JsonProperty("cloud_images") long cloudImages) {}

    GroupsResource(GroupValves groups, ValveService valves, DailyLimits limits, Callers callers) {
        this.groups = groups;
        this.valves = valves;
        this.limits = limits;
        this.callers = callers;
    }

    @GET
    @Path("/api/groups")
    @Operation(summary = "The groups with their valves and members, for admins")
    public Page<GroupJson> list(RoutingContext http) {
        requireAdmin(http);
        return new Page<>(groups.list(), null).map(this::describe);
    }

    @GET
    @Path("/api/group-valves")
    @Operation(summary = "The JSON Schema of a group's valves")
    public JsonNode schema() {
        return ValveJson.schema(GroupValves.settable());
    }

    @PATCH
    @Path("/api/groups/{name}")
    @Operation(summary = "Changes some of a group's valves; null clears one")
    public GroupJson change(@RestPath String name, byte[] body, RoutingContext http) {
        requireAdmin(http);
        return describe(groups.save(name, ValveJson.read(Json.parse(body))));
    }

    @DELETE
    @Path("/api/groups/{name}")
    @Operation(summary = "Clears a group's valves")
    public void clear(@RestPath String name, RoutingContext http) {
        requireAdmin(http);
        groups.clear(name);
    }

    @GET
    @Path("/api/usage")
    @Operation(summary = "Your pictures of today, and your limits")
    public JsonNode usage(RoutingContext http) {
        Caller caller = callers.of(http);
        DailyLimits.Usage today = limits.today(caller.user());
        return Json.object()
                .put("images", today.images())
                .put("cloud_images", today.cloudImages())
                .setAll(ValveJson.values(
                        valves.forUser(caller.named(), Map.of()),
                        List.of(Valve.DAILY_IMAGES, Valve.DAILY_CLOUD_IMAGES, Valve.ALLOWED_MODELS)));
    }

    private void requireAdmin(RoutingContext http) {
        callers.of(http).requireAdmin("see or set a group's valves");
    }

    private GroupJson describe(GroupValves.Group group) {
        return new GroupJson(
                group.name(),
                group.otherNames(),
                ValveJson.values(group.valves(), group.set()),
                group.members().stream()
                        .map(person -> {
                            DailyLimits.Usage today = limits.today(person.id());
                            return new Member(person.id(), person.shownName(), today.images(), today.cloudImages());
                        })
                        .toList());
    }
}
