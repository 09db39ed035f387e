package dev.easel.app.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.easel.app.signin.Accounts;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.People;
import dev.easel.data.identity.Sessions;
import io.vertx.core.http.Cookie;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HEAD;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.time.Duration;
import java.util.Optional;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

/** Signing in to the page, and out. */
@Path("/")
public final class SessionResource {
    private static final String COOKIE = "easel_session";

    private final Sessions sessions;
    private final Callers callers;
    private final ImageLinks links;
    private final People people;
    private final Accounts accounts;

    record Who(
            String user,
            boolean admin,
            String name,
            @JsonProperty("can_link") boolean canLink) {}

    record LinkOrder(@JsonProperty(required = true) String link) {}

    record Linked(String user) {}

    record Ended(int ended) {}

    SessionResource(Sessions sessions, Callers callers, ImageLinks links, People people, Accounts accounts) {
        this.accounts = accounts;
        this.people = people;
        this.sessions = sessions;
        this.callers = callers;
        this.links = links;
    }

    /** Whether the request came with the page's cookie, and not with the key. */
    static boolean isFromSession(RoutingContext http) {
        return http.get(Callers.SIGNED_IN) != null;
    }

    static Optional<String> tokenOf(RoutingContext http) {
        return Optional.ofNullable(http.request().getCookie(COOKIE)).map(Cookie::getValue);
    }

    @GET
    @Path("/sign-in")
    @Operation(summary = "Exchanges the token of `img:link` for the page's cookie")
    @APIResponse(responseCode = "303", description = "To the page")
    public Response signIn(@RestQuery @Nullable String token, RoutingContext http) {
        Optional<String> session = sessions.redeem(requireNonNullElse(token, ""));
        // Relative, so that it holds behind a proxy; and by hand, since the framework would make it absolute.
        http.response().putHeader("Location", session.isPresent() ? "./" : "./#expired");
        Response.ResponseBuilder response = Response.status(303).header("Cache-Control", "no-store");
        session.ifPresent(
                value -> response.header("Set-Cookie", cookie(value, Sessions.SESSION_LIFETIME, http, links)));
        return response.build();
    }

    @HEAD
    @Path("/sign-in")
    @Operation(summary = "Leaves the token unused, for a program that only checks the link")
    public void peek() {}

    @GET
    @Path("/api/session")
    @Operation(summary = "Who is asking")
    public Who who(RoutingContext http) {
        Caller caller = callers.of(http);
        String user = caller.user();
        return new Who(
                user,
                caller.admin(),
                people.find(user).map(People.Person::shownName).orElse(user),
                accounts.canLink(user));
    }

    /** The link is pasted, and not opened, since a link that someone else has sent must not take an account. */
    @POST
    @Path("/api/session/link")
    @Operation(summary = "Links the provider's account to the user whose sign-in link this is")
    public Linked link(LinkOrder body, RoutingContext http) {
        String token =
                JsonBodies.present(JsonBodies.present(body).link).replaceFirst("(?s)^.*?token=([\\w-]+).*", "$1");
        return new Linked(accounts.link(callers.of(http).user(), token));
    }

    @DELETE
    @Path("/api/session")
    @Operation(summary = "Signs out of the page")
    @APIResponse(responseCode = "204", description = "Signed out")
    public Response signOut(RoutingContext http) {
        tokenOf(http).ifPresent(sessions::end);
        return Response.noContent()
                .header("Set-Cookie", cookie("", Duration.ZERO, http, links))
                .build();
    }

    @DELETE
    @Path("/api/sessions")
    @Operation(summary = "Ends all your sessions and unused links, or for an admin those of `user`")
    public Ended signOutEverywhere(@RestQuery @Nullable String user, RoutingContext http) {
        Caller caller = callers.of(http);
        if (user != null && !user.equals(caller.user())) {
            caller.requireAdmin("end another user's sessions");
        }
        return new Ended(sessions.endAll(user == null ? caller.require("sessions") : Callers.checked(user)));
    }

    static String cookie(String value, Duration lifetime, RoutingContext http, ImageLinks links) {
        boolean secure = links.baseFor(http).startsWith("https:")
                || "https".equals(http.request().getHeader("X-Forwarded-Proto"));
        return "%s=%s; Path=/; Max-Age=%s; HttpOnly; SameSite=Strict%s"
                .formatted(COOKIE, value, lifetime.toSeconds(), secure ? "; Secure" : "");
    }
}
