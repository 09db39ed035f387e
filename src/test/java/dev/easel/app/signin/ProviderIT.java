package dev.easel.app.signin;

import static org.assertj.core.api.Assertions.assertThat;

import com.auth0.jwt.JWT;
import com.auth0.jwt.algorithms.Algorithm;
import dev.easel.data.identity.Callers;
import dev.easel.testing.FakeProvider;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Signing in through a provider, and linking its account to a user of the chat. */
class ProviderIT extends ServiceTest {
    @AutoClose
    private static FakeProvider provider;

    @BeforeAll
    static void start() throws Exception {
        provider = new FakeProvider();
        startOwn(
                "",
                Map.of(
                        "EASEL_OIDC_ISSUER", provider.url(),
                        "EASEL_OIDC_CLIENT_ID", FakeProvider.CLIENT,
                        "EASEL_OIDC_CLIENT_SECRET", "a-made-up-secret",
                        "EASEL_OIDC_ALLOWED", "example.com, guest@example.org",
                        "EASEL_OIDC_ADMINS", "Root@example.net, group:authentik Admins, group:Easel.Admin"));
        assertThat(provider.requests(".*")).isEmpty();
    }

    private static Http admin() {
        return easel.admin("boss");
    }

    private static Map<String, Object> person(String subject, String address) {
        return Map.of("sub", subject, "email", address, "email_verified", true);
    }

    /** The page, with the cookie that the sign-in leaves. */
    private static Http signedIn(Map<String, ?> claims) {
        return pageAfter(provider.signIn(easel.withoutKey(), claims));
    }

    private static Http pageAfter(Http.Result signIn) {
        List<String> cookies = signIn.response().headers().allValues("Set-Cookie").stream()
                .filter(cookie -> !cookie.contains("Max-Age=0"))
                .toList();
        assertThat(cookies).singleElement().asString().startsWith("easel_session=");
        return easel.withoutKey()
                .with("Cookie", cookies.get(0).replaceFirst(";.*", ""))
                .with("X-Easel-Page", "1");
    }

    private static String userOf(Http page) {
        return page.get("/api/session").ok().path("user").asText();
    }

    private static Http.Result paste(Http page, String link) {
        return page.post("/api/session/link", Map.of("link", link));
    }

    @Test
    void registeringWithSomeonesAddressOrSendingThemALinkTakesNothing() {
        Http page = signedIn(person("7", "cy@example.com"));
        String own = userOf(page);
        Submitted.of(page, "img a fox").picture();
        Http namesake = easel.member("namesake", "").with("X-OpenWebUI-User-Email", "cy@example.com");
        namesake.get("/v1/models").ok();

        assertThat(userOf(signedIn(person("7", "cy@example.com")))).isEqualTo(own);
        page.get(Submitted.linkOf(namesake));

        assertThat(namesake.gallery()).isEmpty();
        assertThat(page.gallery()).hasSize(1);
    }

    @Test
    void whoeverProvesBothAccountsTakesTheirThingsToTheChatsUser() {
        Http page = signedIn(person("1", "Ada+art@example.com"));
        String picture = Submitted.of(page, "img ge=o a fox").picture();
        String own = userOf(page);
        Submitted.of(page, "img:save wide stp=4").done();
        Submitted.of(page, "img:set openai_auth=adas-key").done();
        Http inChat = easel.admin("ada");
        inChat.say("img:save wide stp=5");
        assertThat(inChat.gallery()).isEmpty();

        String link = Submitted.linkOf(inChat);

        paste(page, " <" + link + ">\n").ok();

        assertThat(inChat.get("/api/images").ok().at("/items/0/id").asText()).isEqualTo(picture);
        assertThat(easel.select("SELECT owner FROM ledger")).contains("ada").doesNotContain(own);
        assertThat(inChat.get("/api/presets").ok().findValuesAsText("name")).containsExactly("wide", "wide-2");
        inChat.say("img ge=o a fox");
        assertThat(servers.lastLogin()).isEqualTo("Bearer adas-key");
        assertThat(userOf(page)).isEqualTo("ada");
        assertThat(page.get("/api/groups").status()).isEqualTo(403);
        assertThat(paste(signedIn(person("8", "di@example.com")), link).text()).contains("it is used");
    }

    @Test
    void aLinkFollowsTheAccountAndNotItsAddress() {
        Http inChat = easel.as("bo");
        paste(signedIn(person("2", "bo@example.com")), Submitted.linkOf(inChat)).ok();

        assertThat(userOf(signedIn(person("2", "bo.renamed@example.com")))).isEqualTo("bo");
        Http newcomer = signedIn(person("3", "bo@example.com"));
        assertThat(paste(newcomer, Submitted.linkOf(inChat)).text()).contains("img:link revoke");
        assertThat(userOf(newcomer)).startsWith("oidc:");

        inChat.say("img:link revoke");
        assertThat(userOf(signedIn(person("2", "bo@example.com")))).startsWith("oidc:");
        assertThat(paste(newcomer, Submitted.linkOf(inChat)).ok().path("user").asText())
                .isEqualTo("bo");
    }

    @Test
    void aRefusedLinkingMovesNothingAndLeavesTheLinkUnused() {
        Http page = signedIn(person("9", "ed@example.com"));
        String link = Submitted.linkOf(easel.as("ed"));
        CountDownLatch refused = new CountDownLatch(1);
        servers.interception = request -> {
            refused.await();
            return true;
        };
        Submitted job = Submitted.of(page, "img a fox");

        String answer = paste(page, link).text();
        refused.countDown();

        assertThat(answer).contains("unfinished");
        job.done();
        assertThat(paste(page, "img:link").text()).contains("no sign-in link");
        assertThat(paste(pageAfter(easel.withoutKey().get(Submitted.linkOf(easel.as("fay")))), link)
                        .status())
                .isEqualTo(403);
        paste(page, link).ok();
        assertThat(easel.as("ed").gallery()).hasSize(1);
    }

    @Test
    void aDemotedAdminsBrowserAndUnusedLinkAreAUsersOnceEaselIsTold() {
        admin().say("img:group kids daily_images=1");
        Http before = easel.admin("deputy");
        Http page = pageAfter(easel.withoutKey().get(Submitted.linkOf(before)));
        String unused = Submitted.linkOf(before);
        easel.as("deputy").get("/v1/models").ok();
        page.get("/api/groups").ok();

        easel.as("deputy").with(Callers.ROLE_HEADER, "user").get("/v1/models").ok();

        assertThat(page.get("/api/groups").status()).isEqualTo(403);
        assertThat(page.get("/api/usage").ok().path("daily_images").asInt()).isEqualTo(1);
        assertThat(pageAfter(easel.withoutKey().get(unused)).get("/api/groups").status())
                .isEqualTo(403);
    }

    @Test
    void authentiksGroupMakesAnAdminUntilASignInSaysOtherwise() {
        Map<String, Object> claims = new HashMap<>(Map.of(
                "sub",
                "10",
                "email",
                "gil@example.com",
                "email_verified",
                false,
                "groups",
                List.of("authentik Admins")));
        Http page = signedIn(claims);
        Http inChat = easel.as("gil").with(Callers.ROLE_HEADER, "user");
        paste(page, Submitted.linkOf(inChat)).ok();
        page.get("/api/groups").ok();

        claims.putAll(Map.of("groups", List.of("family"), "email_verified", true));
        signedIn(claims);
        assertThat(page.get("/api/groups").status()).isEqualTo(403);

        claims.put("email_verified", false);
        provider.signIn(easel.withoutKey(), claims);
        assertThat(page.get("/api/session").status()).isEqualTo(401);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            hal@elsewhere.example | {"roles": ["Easel.Admin"]}
            root@example.net      | {"email": "root@example.net", "xms_edov": true}
            """)
    void entraIdsRoleOrVerifiedDomainMakesAnAdmin(String address, String token) {
        // Its access token is a long JWT for Microsoft Graph, which no one else can verify.
        String access = JWT.create().withClaim("scp", "x".repeat(4000)).sign(Algorithm.HMAC256("graph"));

        Http page = signedIn(Map.of("sub", address, "email", address, "token", token, "access_token", access));

        page.get("/api/groups").ok();
    }

    @Test
    void adminsAndGroupsComeFromTheListAndTheClaims() {
        admin().say("img:group kids daily_images=1");
        Http child = signedIn(Map.of(
                "sub", "4", "email", "guest@example.org", "email_verified", "true", "groups", List.of("/family/kids")));
        Http root = signedIn(person("5", "root@example.net"));

        assertThat(child.get("/api/groups").status()).isEqualTo(403);
        assertThat(root.get("/api/groups").text()).contains("guest@example.org");
        assertThat(child.get("/api/usage").ok().path("daily_images").asInt()).isEqualTo(1);
        assertThat(root.get("/api/usage").ok().path("daily_images").isNull()).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            eve@example.org     | true  | {}                       | not-allowed
            eve@not-example.com | true  | {}                       | not-allowed
            eve@example.com     | false | {}                       | unverified
            root@example.net    | false | {"email": "eve@example.org", "xms_edov": true} | unverified
            eve@example.com     | true  | {"sub": "someone else"}  | unverified
            eve@example.com     | true  | {"aud": "another app"}   | failed
            eve@example.com     | true  | {"nonce": "an old one"}  | failed
            """)
    void aRefusedSignInLeadsBackToThePageWithNoSession(String address, boolean verified, String token, String reason) {
        Http.Result answer = provider.signIn(
                easel.withoutKey(), Map.of("sub", "6", "email", address, "email_verified", verified, "token", token));

        assertThat(answer.response().headers().firstValue("Location")).contains("../#" + reason);
        assertThat(answer.response().headers().allValues("Set-Cookie"))
                .allMatch(cookie -> cookie.contains("Max-Age=0"));
    }

    @Test
    void aBrowserWithoutCookiesIsNotSentRoundForEver() {
        assertThat(easel.withoutKey()
                        .get("/sign-in/oidc?code=a&state=b")
                        .response()
                        .headers()
                        .firstValue("Location"))
                .contains("../#failed");
    }
}
