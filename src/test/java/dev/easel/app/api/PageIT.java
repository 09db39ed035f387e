package dev.easel.app.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The page's sign-in and guards, and the routes for operators. */
class PageIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("enhanced_prompt:, quality_audit:, vision_llm: 'ollama:seer'");
    }

    @Test
    void aLinkSignsInOnceAndNeitherTokenIsStored() throws IOException {
        String link = linkFor("visitor");
        assertThat(easel.withoutKey().send("HEAD", link, "").status()).isEqualTo(204);

        String cookie = header(easel.withoutKey().get(link), "Set-Cookie");

        assertThat(cookie).contains("HttpOnly", "SameSite=Strict");
        assertThat(header(easel.withoutKey().get(link), "Location")).endsWith("#expired");
        assertThat(easel.storedText())
                .doesNotContain(link.replaceFirst(".*=", ""), cookie.replaceFirst(".*?=(\\w+);.*", "$1"));
        assertThat(ChatReply.of(easel.nobody(), "img:link").content()).contains("names no user");
    }

    @Test
    void aSessionIsItsOwnUserAndNoMoreUntilItSignsOut() {
        Http browser = signedIn("plain")
                .with("X-Easel-Page", "1")
                .with("X-OpenWebUI-User-Id", "local")
                .with("X-OpenWebUI-User-Role", "admin");

        assertThat(browser.get("/api/session").ok())
                .hasToString("{\"user\":\"plain\",\"admin\":false,\"name\":\"plain\",\"can_link\":false}");
        assertThat(browser.get("/api/status").status()).isEqualTo(403);
        assertThat(browser.post("/api/jobs", Map.of("message", "img:pull anything"))
                        .status())
                .isEqualTo(403);
        assertThat(Stream.of("/v1/easel-filter/valves", "/api/../v1/easel-filter/valves", "/q/metrics")
                        .map(path -> browser.get(path).status()))
                .containsOnly(401);

        browser.send("DELETE", "/api/session", "").ok();
        assertThat(browser.get("/api/images").status()).isEqualTo(401);
    }

    @Test
    void aCallThatIsMeantForAnotherUserChangesAndShowsNothing() {
        Http browser = signedIn("second:user").with("X-Easel-Page", "1");
        Http oldTab = browser.with("X-Easel-User", "first");

        assertThat(Stream.of(
                        oldTab.send("PATCH", "/api/valves", Map.of("openai_auth", "the-firsts-key")),
                        oldTab.post("/api/jobs", Map.of("message", "img:set openai_auth=the-firsts-key")),
                        oldTab.send("DELETE", "/api/session", ""),
                        oldTab.get("/api/images")))
                .allSatisfy(
                        result -> assertThat(result.status() + result.text()).contains("409", "other_user"));

        assertThat(easel.select("SELECT name FROM valves WHERE scope = 'user:second:user'"))
                .isEmpty();
        browser.with("X-Easel-User", "second%3Auser").get("/api/images").ok();
    }

    @Test
    void aSessionMakesNoLinkAndReadsNoneThatTheChatMade() {
        Http browser = signedIn("renewing").with("X-Easel-Page", "1");
        String unused = linkFor("renewing");

        assertThat(browser.post("/api/jobs", Map.of("message", "img:link")).status())
                .isEqualTo(403);
        assertThat(browser.get("/api/jobs").text()).contains("img:link").doesNotContain(unused.replaceFirst(".*=", ""));
    }

    @Test
    void aUserOrAnAdminEndsAllOfTheUsersSessionsAndUnusedLinks() {
        List<Http> browsers = List.of(signedIn("robbed"), signedIn("robbed"));
        String unused = linkFor("robbed");
        Http bystander = signedIn("bystander");

        assertThat(easel.chat("robbed", "img:link revoke").content()).contains("Ended 2 sessions");

        assertThat(browsers)
                .extracting(browser -> browser.get("/api/images").status())
                .containsOnly(401);
        assertThat(header(easel.withoutKey().get(unused), "Location")).endsWith("#expired");
        String theirs = "/api/sessions?user=bystander";
        assertThat(easel.as("robbed").send("DELETE", theirs, "").status()).isEqualTo(403);
        bystander.get("/api/images").ok();
        easel.as("boss")
                .with("X-OpenWebUI-User-Role", "admin")
                .send("DELETE", theirs, "")
                .ok();
        assertThat(bystander.get("/api/images").status()).isEqualTo(401);
    }

    @Test
    void aTokenInAnAddressIsNeitherShownNorStored() throws IOException {
        Http admin = easel.as("puller").with("X-OpenWebUI-User-Role", "admin");

        JsonNode job = Submitted.of(admin, "img:pull " + servers.url() + "/api/download/models/1?token=made-up-token")
                .ended();

        assertThat(job.path("command").asText()).endsWith("?token=********");
        assertThat(job + easel.storedText()).doesNotContain("made-up-token");
    }

    @Test
    void aPicturesWordsLeaveEveryFileWithIt() {
        Http user = easel.as("regretful").with("X-OpenWebUI-Chat-Id", "chat");
        Submitted.of(user, "img:p a wombat").done();
        String picture = Submitted.of(user, "img:go").picture();
        Stream.of("img:history", "img:describe")
                .forEach(command -> Submitted.of(user, command).done());
        String kept = Submitted.of(user, "img a numbat").picture();

        user.send("DELETE", "/api/images/" + picture, "").ok();

        assertThat(user.get("/api/jobs").text()).contains("numbat").doesNotContain("wombat");
        await().atMost(Duration.ofMinutes(1)).until(() -> !easel.storedText().contains("wombat"));
        user.get("/api/images/" + kept + "/details").ok();
    }

    @Test
    void anotherSiteCannotUseTheCookie() {
        Http browser = signedIn("target");
        Map<String, String> job = Map.of("message", "img:set steps=1");

        assertThat(browser.post("/api/jobs", job).status()).isEqualTo(403);
        assertThat(browser.with("X-Easel-Page", "1")
                        .with("Sec-Fetch-Site", "same-site")
                        .post("/api/jobs", job)
                        .status())
                .isEqualTo(403);
        assertThat(browser.with("X-Easel-Page", "1").post("/api/jobs", job).status())
                .isEqualTo(202);
        assertThat(header(easel.withoutKey().get("/"), "Content-Security-Policy"))
                .contains("default-src 'none'", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
    }

    @Test
    void aJobGoesOnFromAChosenPictureOfItsOwner() {
        String fox = Submitted.of(easel.as("chooser"), "img -p fox").picture();
        Submitted.of(easel.as("chooser"), "img -p owl").done();
        Map<String, String> again = Map.of("message", "img:again", "picture", fox);

        assertThat(easel.as("chooser")
                        .post("/api/plan", again)
                        .ok()
                        .at("/images/0/subject")
                        .asText())
                .isEqualTo("fox");
        assertThat(easel.as("other").post("/api/jobs", again).status()).isEqualTo(404);
    }

    @Test
    void aSweepIsOneSheetAndTheChatGoesOnFromItsBestPicture() {
        AtomicInteger audits = new AtomicInteger();
        llm.judge = asked -> FakeLlm.verdict(asked, line -> "yes", audits.incrementAndGet() == 2 ? 0 : 5);

        ChatReply reply = easel.chat("sweeper", "img -p cs={!3|5|7} sd={!1|2} a fox");

        llm.reset();
        assertThat(reply.picture().getWidth()).isGreaterThan(2 * 48);
        assertThat(reply.content()).contains("All 6 pictures", "number 2, which scored best");
        JsonNode stored = easel.as("sweeper").get("/api/images").ok().path("items");
        assertThat(stored.at("/0/sheet")).hasSize(6);
        assertThat(easel.as("sweeper")
                        .with("X-OpenWebUI-Chat-Id", "chat")
                        .post("/api/plan", Map.of("message", "img:again"))
                        .ok()
                        .at("/images/0/cfg"))
                .isEqualTo(stored.at("/5/settings/cfg"));
    }

    @Test
    void metricsCountEachStageAndTheLogHasTheJobButNotThePrompt() throws IOException {
        Submitted job = Submitted.of(easel.as("counted"), "img auth=me:hunter2 confidential");
        job.done();

        String metrics =
                easel.nobody().with("Accept", "text/plain").get("/q/metrics").text();
        assertThat(List.of("prompt", "unload", "draw", "store", "audit"))
                .allSatisfy(stage -> assertThat(metrics)
                        .contains("easel_stage_seconds_count{engine=\"forge\",stage=\"" + stage + "\""));
        assertThat(metrics)
                .contains("easel_jobs_total{lane=\"gpu\",status=\"done\"", "easel_jobs_waiting")
                .doesNotContain(job.id());
        await().until(() -> easel.log().contains(job.id()));
        assertThat(easel.log()).doesNotContain("confidential", "hunter2");
        assertThat(Stream.of("ready", "live")
                        .map(probe -> easel.withoutKey()
                                .get("/q/health/" + probe)
                                .ok()
                                .at("/checks/0/status")
                                .asText()))
                .containsOnly("UP");
    }

    @Test
    void theOpenApiDocumentDescribesRoutesAndTheirBodies() {
        JsonNode api = easel.nobody().get("/q/openapi?format=json").ok();

        assertThat(api.at("/paths/~1api~1jobs/post").findValuesAsText("$ref"))
                .contains("#/components/schemas/JobOrder", "#/components/schemas/JobJson");
        assertThat(api.at("/components/schemas/Status/enum"))
                .hasToString("[\"queued\",\"running\",\"done\",\"failed\",\"cancelled\"]");
        assertThat(api.path("paths").fieldNames()).toIterable().contains("/v1/{id}/filter/inlet", "/files/{id}.png");
        assertThat(api.at("/components/schemas/PlannedImage/properties").fieldNames())
                .toIterable()
                .contains("distilled_cfg", "hr_distilled_cfg");
        assertThat(api.findValues("get")).noneMatch(operation -> operation.has("requestBody"));
        assertThat(api.findValuesAsText("$ref"))
                .allMatch(reference -> api.at(reference.substring(1)).isObject());
    }

    @Test
    void anEditsCopyCommandNamesThePictureAndADrawingsHasItsWords() {
        Http user = easel.as("copier").with("X-OpenWebUI-Chat-Id", "chat");
        Submitted.of(user, "img -p a fox").done();
        String edit = Submitted.of(user, "img:edit -p a red fox").picture();

        assertThat(user.get("/api/images").ok().findValuesAsText("copy"))
                .satisfiesExactly(
                        copy -> assertThat(copy).isEqualTo("img:again pic=%s sd=4242", edit.substring(24)),
                        copy -> assertThat(copy).contains("a fox", "sd=4242"));
    }

    private static String linkFor(String user) {
        return easel.chat(user, "img:link").content().replaceFirst("(?s).*\\((.*?)\\).*", "$1");
    }

    private static Http signedIn(String user) {
        return easel.withoutKey()
                .with(
                        "Cookie",
                        header(easel.withoutKey().get(linkFor(user)), "Set-Cookie")
                                .replaceFirst(";.*", ""));
    }

    private static String header(Http.Result result, String name) {
        return result.response().headers().firstValue(name).orElseThrow();
    }
}
