package dev.easel.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.gallery.ImageLinks;
import dev.easel.identity.Caller;
import dev.easel.identity.Callers;
import dev.easel.identity.Passes;
import dev.easel.support.Json;
import io.vertx.core.http.Cookie;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HEAD;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.time.Duration;
import java.util.Optional;
import org.jboss.resteasy.reactive.RestQuery;
import org.jspecify.annotations.Nullable;

/** Signing in to the page, and out. */
@Path("/")
public final class SessionResource {
    private static final String COOKIE = "easel_session";

    private final Passes passes;
    private final Callers callers;
    private final ImageLinks links;

    SessionResource(Passes passes, Callers callers, ImageLinks links) {
        this.passes = passes;
        this.callers = callers;
        this.links = links;
    }

    static Optional<String> tokenOf(RoutingContext http) {
        return Optional.ofNullable(http.request().getCookie(COOKIE)).map(Cookie::getValue);
    }

    @GET
    @Path("/sign-in")
    public Response signIn(@RestQuery @Nullable String token, RoutingContext http) {
        Optional<String> session = passes.redeem(requireNonNullElse(token, ""));
        // Relative, so that it holds behind a proxy; and by hand, since the framework would make it absolute.
        http.response().putHeader("Location", session.isPresent() ? "./" : "./#expired");
        Response.ResponseBuilder response = Response.status(303).header("Cache-Control", "no-store");
        session.ifPresent(value -> response.header("Set-Cookie", cookie(value, Passes.SESSION_LIFETIME, http)));
        return response.build();
    }

    /** A program that only checks the link does not use it up. */
    @HEAD
    @Path("/sign-in")
    public void peek() {}

    @GET
    @Path("/api/session")
    public JsonNode who(RoutingContext http) {
        Caller caller = callers.of(http);
        return Json.object().put("user", caller.user()).put("admin", caller.admin());
    }

    @DELETE
    @Path("/api/session")
    public Response signOut(RoutingContext http) {
        tokenOf(http).ifPresent(passes::endSession);
        return Response.noContent()
                .header("Set-Cookie", cookie("", Duration.ZERO, http))
                .build();
    }

    private String cookie(String value, Duration lifetime, RoutingContext http) {
        boolean secure = links.baseFor(http).startsWith("https:")
                || "https".equals(http.request().getHeader("X-Forwarded-Proto"));
        return "%s=%s; Path=/; Max-Age=%s; HttpOnly; SameSite=Strict%s"
                .formatted(COOKIE, value, lifetime.toSeconds(), secure ? "; Secure" : "");
    }
}
