package dev.easel.api;

import static java.util.Objects.requireNonNullElse;

import dev.easel.gallery.ImageLinks;
import dev.easel.home.Environment;
import dev.easel.home.Secrets;
import io.quarkus.vertx.http.runtime.filters.Filters;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns away requests without the service key, before their bodies are read. */
@Singleton
final class Gate {
    private static final int BEFORE_ALL_ROUTES = 1000;
    private static final Pattern OPEN = Pattern.compile("/q/health(/[a-z]+)?|" + ImageLinks.PREFIX + "[0-9a-f]+\\.png");
    private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(.*)");

    private final String key;

    Gate(Environment environment) {
        key = environment.key("EASEL_API_KEY", environment.home().serviceKey());
    }

    void install(@Observes Filters filters) {
        filters.register(this::check, BEFORE_ALL_ROUTES);
    }

    private void check(RoutingContext request) {
        request.response().putHeader("X-Content-Type-Options", "nosniff");
        Matcher bearer = BEARER.matcher(requireNonNullElse(request.request().getHeader("Authorization"), ""));
        if ((bearer.matches() && Secrets.same(bearer.group(1), key))
                || OPEN.matcher(request.normalizedPath()).matches()) {
            request.next();
            return;
        }
        request.request().resume();
        request.response()
                .setStatusCode(401)
                .putHeader("Content-Type", "application/json")
                .putHeader("WWW-Authenticate", "Bearer")
                .end(Errors.body(
                        "unauthorized",
                        "Send Easel's service key as `Authorization: Bearer KEY`. `./easel key` prints it."));
    }
}
