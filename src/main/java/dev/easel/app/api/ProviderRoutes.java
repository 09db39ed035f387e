package dev.easel.app.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.signin.Accounts;
import dev.easel.app.signin.Claims;
import dev.easel.app.signin.OpenIdProvider;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Sessions;
import io.quarkus.oidc.IdTokenCredential;
import io.quarkus.oidc.UserInfo;
import io.quarkus.oidc.runtime.OidcUtils;
import io.quarkus.security.identity.SecurityIdentity;
import io.quarkus.vertx.http.runtime.security.HttpAuthenticator;
import io.smallrye.mutiny.Uni;
import io.vertx.core.http.Cookie;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/**
 * Signing in through a provider. Quarkus OIDC runs the code flow and verifies its tokens; the outcome is the same session as
 * a link gives. They are plain Vert.x routes, so that every failure can lead back to the page.
 */
@Singleton
record ProviderRoutes(Accounts accounts, ImageLinks links, Instance<HttpAuthenticator> authenticator) {
    private static final Logger LOG = Logger.getLogger(ProviderRoutes.class);
    private static final int BEFORE_THE_RESOURCES = -1;

    void install(@Observes Router router) {
        router.get("/sign-in/provider").order(BEFORE_THE_RESOURCES).handler(this::describe);
        router.get(OpenIdProvider.PATH).order(BEFORE_THE_RESOURCES).handler(this::signIn);
    }

    /** The flow must begin at the public address, where it ends, or its cookie would be lost. */
    private void describe(RoutingContext http) {
        String url = links.publicUrl().orElse(".") + OpenIdProvider.PATH;
        ObjectNode json = Json.object();
        accounts.provider()
                .ifPresent(provider -> json.put("name", provider.name())
                        .put("url", url)
                        .put("other_account_url", url + "?prompt=" + provider.promptForOtherAccount()));
        http.response()
                .putHeader("Content-Type", "application/json")
                .putHeader("Cache-Control", "no-store")
                .end(json.toString());
    }

    private void signIn(RoutingContext http) {
        if (accounts.provider().isEmpty()) {
            backToPage(http, "");
            return;
        }
        boolean returning = Stream.of("code", "state", "error").anyMatch(http.queryParams()::contains);
        Uni.createFrom()
                .deferred(() -> returning
                        ? finish(http)
                        : authenticator.get().sendChallenge(http).invoke(() -> http.end()))
                .subscribe()
                .with(done -> {}, failure -> refuse(http, returning, failure));
    }

    private Uni<Boolean> finish(RoutingContext http) {
        return authenticator
                .get()
                .attemptAuthentication(http)
                .onItem()
                // Sending the browser to the provider again would never end where cookies are blocked.
                .ifNull()
                .failWith(() -> EaselException.badInput("failed", "The browser came back late, or without its cookie."))
                .chain(identity -> Uni.createFrom()
                        .completionStage(http.vertx()
                                .executeBlocking(() -> accounts.signIn(claimsOf(identity)), false)
                                .toCompletionStage()))
                .map(token -> {
                    http.response()
                            .putHeader(
                                    "Set-Cookie",
                                    SessionResource.cookie(token, Sessions.SESSION_LIFETIME, http, links));
                    backToPage(http, "");
                    return true;
                });
    }

    private static Claims claimsOf(SecurityIdentity identity) {
        String token = identity.getCredential(IdTokenCredential.class).getToken();
        UserInfo userInfo = identity.getAttribute(OidcUtils.USER_INFO_ATTRIBUTE);
        return new Claims(
                Json.parse(OidcUtils.decodeJwtContentAsString(token)), Json.parse(userInfo.getUserInfoString()));
    }

    private static void refuse(RoutingContext http, boolean returning, Throwable failure) {
        LOG.warnf("A sign-in through the provider failed: %s", Text.reason(failure));
        String reason = failure instanceof EaselException known && known.kind() == EaselException.Kind.FORBIDDEN
                ? known.code()
                : returning ? "failed" : "unreachable";
        backToPage(http, "#" + reason);
    }

    private static void backToPage(RoutingContext http, String fragment) {
        // Quarkus would keep the provider's tokens in a cookie, and sign the browser in again after Sign out.
        http.request().cookies().stream()
                .map(Cookie::getName)
                .filter(name -> name.startsWith(OidcUtils.SESSION_COOKIE_NAME))
                .toList()
                .forEach(name -> http.response().removeCookies(name, false));
        http.response()
                .setStatusCode(303)
                .putHeader("Location", "../" + fragment)
                .putHeader("Cache-Control", "no-store")
                .end();
    }
}
