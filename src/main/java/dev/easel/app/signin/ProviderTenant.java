package dev.easel.app.signin;

import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.ImageLinks;
import io.quarkus.oidc.OidcRequestContext;
import io.quarkus.oidc.OidcTenantConfig;
import io.quarkus.oidc.OidcTenantConfigBuilder;
import io.quarkus.oidc.TenantConfigResolver;
import io.quarkus.oidc.runtime.OidcTenantConfig.ApplicationType;
import io.smallrye.mutiny.Uni;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/** Gives Quarkus OIDC the provider's settings at the first sign-in, so that a provider that is down cannot hold up the start. */
@Singleton
final class ProviderTenant implements TenantConfigResolver {
    private static final Duration TIME_TO_SIGN_IN = Duration.ofMinutes(15);

    private final Optional<OidcTenantConfig> config;

    ProviderTenant(Environment environment, Secrets secrets, ImageLinks links) {
        config = OpenIdProvider.of(environment)
                .map(provider -> configOf(provider, secrets, links.publicUrl(), new Proxies(environment)));
    }

    @Override
    public Uni<OidcTenantConfig> resolve(RoutingContext http, OidcRequestContext<OidcTenantConfig> blocking) {
        return Uni.createFrom()
                .optional(config.filter(any -> http.normalizedPath().equals(OpenIdProvider.PATH)));
    }

    private static OidcTenantConfig configOf(
            OpenIdProvider provider, Secrets secrets, Optional<String> publicUrl, Proxies proxies) {
        OidcTenantConfigBuilder builder = OidcTenantConfig.authServerUrl(provider.issuer())
                .tenantId("provider")
                .applicationType(ApplicationType.WEB_APP)
                .clientId(provider.clientId());
        provider.secret().ifPresent(builder::credentials);
        proxies.forUrl(URI.create(provider.issuer()))
                .ifPresent(proxy -> builder.proxy(proxy.host(), proxy.port(), proxy.user(), proxy.password()));
        return builder.authentication()
                .redirectPath(publicUrl.orElse("") + OpenIdProvider.PATH)
                .cookieForceSecure(publicUrl.orElse("").startsWith("https:"))
                .removeRedirectParameters(false)
                .scopes(provider.scopes())
                .forwardParams("prompt")
                .pkceRequired()
                .nonceRequired()
                .userInfoRequired()
                // Derived, so that a sign-in may end on another node than it began.
                .stateSecret(secrets.sign("oidc", "state"))
                .stateCookieAge(TIME_TO_SIGN_IN)
                .end()
                .tokenStateManager()
                .encryptionSecret(secrets.sign("oidc", "tokens"))
                .end()
                .build();
    }
}
