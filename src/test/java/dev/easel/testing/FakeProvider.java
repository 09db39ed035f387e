package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.auth0.jwt.JWT;
import com.auth0.jwt.algorithms.Algorithm;
import java.net.http.HttpHeaders;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.function.UnaryOperator;

/** An OpenID Connect provider that signs in whoever a test names. As Authelia does, it tells the address only as UserInfo. */
public final class FakeProvider extends FakeServer {
    public static final String CLIENT = "easel";

    private final KeyPair keys;
    private volatile Map<String, ?> person = Map.of();
    private volatile String nonce = "";

    public FakeProvider() throws NoSuchAlgorithmException {
        keys = KeyPairGenerator.getInstance("RSA").generateKeyPair();
        RSAPublicKey key = (RSAPublicKey) keys.getPublic();
        Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
        answer("GET /.well-known/openid-configuration", """
                {"issuer": "%1$s", "authorization_endpoint": "%1$s/authorize", "token_endpoint": "%1$s/token",
                 "userinfo_endpoint": "%1$s/userinfo", "jwks_uri": "%1$s/keys"}""".formatted(url()));
        answer("GET /keys", """
                {"keys": [{"kty": "RSA", "kid": "1", "use": "sig", "e": "AQAB", "n": "%s"}]}""".formatted(base64.encodeToString(key.getModulus().toByteArray())));
        on("GET /userinfo", request -> request.reply(person));
        on(
                "POST /token",
                request -> request.reply(Map.of(
                        "access_token",
                        person.get("access_token") instanceof String given ? given : "opaque",
                        "token_type",
                        "Bearer",
                        "id_token",
                        JWT.create()
                                .withKeyId("1")
                                .withIssuer(url())
                                .withAudience(CLIENT)
                                .withSubject(person.get("sub").toString())
                                .withClaim("nonce", nonce)
                                .withIssuedAt(Instant.now())
                                .withExpiresAt(Instant.now().plusSeconds(300))
                                .withPayload(person.get("token") instanceof String json ? json : "{}")
                                .sign(Algorithm.RSA256(key, (RSAPrivateKey) keys.getPrivate())))));
    }

    /**
     * Goes through the code flow as a browser does, and gives Easel's last answer.
     *
     * @param claims the UserInfo. Under {@code token}, JSON that overrides claims of the ID token; under
     *     {@code access_token}, that token
     */
    public Http.Result signIn(Http easel, Map<String, ?> claims) {
        HttpHeaders sent = easel.get("/sign-in/oidc").response().headers();
        String location = sent.firstValue("Location").orElseThrow();
        assertThat(location).startsWith(url() + "/authorize?").contains("code_challenge=");
        UnaryOperator<String> parameter = name -> location.replaceFirst(".*[?&]" + name + "=([^&]*).*", "$1");
        person = claims;
        nonce = parameter.apply("nonce");
        return easel.with("Cookie", sent.firstValue("Set-Cookie").orElseThrow().replaceFirst(";.*", ""))
                .get("/sign-in/oidc?code=made-up&state=" + parameter.apply("state"));
    }
}
