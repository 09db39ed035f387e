package dev.easel.app.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.easel.app.api.json.ErrorJson;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.Sessions;
import io.quarkus.vertx.http.runtime.filters.Filters;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.net.URLEncoder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns away requests that have neither the service key nor a session, before their bodies are read. */
@Singleton
final class Gate {
    /** Another site's page cannot add a header without the server's consent, and Easel gives none. */
    static final String FROM_PAGE = "X-Easel-Page";

    /** Whom the page was opened for. Its tabs share one cookie, which another's sign-in replaces. */
    private static final String MEANT_FOR = "X-Easel-User";

    private static final int BEFORE_ALL_ROUTES = 1000;
    private static final Pattern OPEN = Pattern.compile("/q/health(/[a-z]+)?|" + ImageLinks.PREFIX
            + "[0-9a-f]+\\.png|/(sign-in(/oidc|/provider)?|page/[a-z-]+\\.(js|css|svg))?");
    private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(.*)");
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
                    + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private final String key;
    private final Sessions sessions;

    Gate(Environment environment, Sessions sessions) {
        key = environment.serviceKey();
        this.sessions = sessions;
    }

    void install(@Observes Filters filters) {
        filters.register(this::check, BEFORE_ALL_ROUTES);
    }

    private void check(RoutingContext http) {
        http.response().putHeader("X-Content-Type-Options", "nosniff");
        Matcher bearer = BEARER.matcher(requireNonNullElse(http.request().getHeader("Authorization"), ""));
        if (OPEN.matcher(http.normalizedPath()).matches()) {
            http.response().putHeader("Content-Security-Policy", POLICY).putHeader("Referrer-Policy", "no-referrer");
            http.next();
        } else if (bearer.matches() && Secrets.same(bearer.group(1), key)) {
            http.next();
        } else {
            SessionResource.tokenOf(http)
                    .filter(token -> http.normalizedPath().startsWith("/api/"))
                    .ifPresentOrElse(
                            token -> checkSession(http, token),
                            () -> refuse(
                                    http,
                                    401,
                                    "unauthorized",
                                    "Send Easel's service key as `Authorization: Bearer KEY`. `./easel key` prints it."));
        }
    }

    private void checkSession(RoutingContext http, String token) {
        HttpServerRequest request = http.request();
        boolean foreign =
                !requireNonNullElse(request.getHeader("Sec-Fetch-Site"), "none").matches("same-origin|none");
        if (foreign || (!request.method().equals(HttpMethod.GET) && request.getHeader(FROM_PAGE) == null)) {
            refuse(
                    http,
                    403,
                    "forbidden",
                    "With the page's cookie, a request must come from the page, and a change must have the header `%s`."
                            .formatted(FROM_PAGE));
            return;
        }
        request.pause();
        http.vertx()
                .executeBlocking(() -> sessions.callerOf(token), false)
                .onFailure(http::fail)
                .onSuccess(session -> session.ifPresentOrElse(
                        caller -> admit(http, caller),
                        () -> refuse(
                                http,
                                401,
                                "unauthorized",
                                "The session has ended. Get a new link with `img:link` or `./easel link`.")));
    }

    private static void admit(RoutingContext http, Caller caller) {
        String meant = http.request().getHeader(MEANT_FOR);
        if (meant == null || meant.equals(URLEncoder.encode(caller.user(), UTF_8))) {
            http.put(Callers.SIGNED_IN, caller).next();
        } else {
            refuse(http, 409, "other_user", "Someone else has signed in with this browser, so nothing was done.");
        }
    }

    private static void refuse(RoutingContext http, int status, String code, String message) {
        http.request().resume();
        http.response()
                .setStatusCode(status)
                .putHeader("Content-Type", "application/json")
                .putHeader("WWW-Authenticate", "Bearer")
                .end(ErrorJson.of(code, message));
    }
}
