package dev.easel.data.identity;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Groups' valves and the daily limits, by every way in. */
class GroupsIT extends ServiceTest {
    private static final String IMAGES = "/v1/images/generations";

    private static Http admin() {
        return easel.admin("boss");
    }

    @Test
    void aChildReachesNoPaidEngineByAnyWay() {
        admin().say("img:group Kids daily_cloud_images=0");
        Http child = easel.member("child", "Family,Kids");

        assertThat(child.say("img ge=o a pony")).contains("switched pictures on paid engines off");
        // The page names no groups, and Open WebUI's Image button names nobody.
        assertThat(easel.as("child").submit("img mdl=gpt-image-1 a pony").status())
                .isEqualTo(429);
        assertThat(easel.nobody().generate("ge=o a pony").text()).contains("no_user");
        assertThat(easel.as("unheard-of").say("img ge=o a pony")).contains("does not know this caller's groups");
        easel.setAdminValves(Map.of("fallback_engines", "openai"));
        servers.answerDrawings(503, "{}");
        assertThat(child.say("img a pony")).contains("Falling back", "paid engines off");
        assertThat(servers.requests("POST /v1/images/.*")).isEmpty();
        assertThat(child.get("/api/usage").ok().path("images").asInt()).isZero();

        servers.reset();
        for (Http free : List.of(easel.member("parent", "Family"), easel.member("lodger", ""), admin())) {
            assertThat(ChatReply.of(free.inChat("chat"), "img ge=o a pony").pngs())
                    .hasSize(1);
        }
    }

    @Test
    void theDailyLimitHoldsForJobsSideBySideAndAfterDeleting() {
        admin().say("img:group \"Young artists\" daily_images=3");
        Http user = easel.member("busy", "young  artists");
        assertThat(user.say("img n=4 a fox")).contains("That is 4 pictures, and you have 3 left");

        CountDownLatch accepted = new CountDownLatch(1);
        servers.interception = request -> {
            accepted.await();
            return true;
        };
        List<Submitted> jobs = List.of(Submitted.of(user, "img n=2 a fox"), Submitted.of(user, "img ge=o n=2 a fox"));
        accepted.countDown();

        assertThat(jobs.stream().map(job -> job.ended().at("/error/code").asText()))
                .contains("daily_limit");
        assertThat(servers.drawings()).hasSize(3);
        Json.items(user.gallery())
                .forEach(image ->
                        user.delete("/api/images/" + image.path("id").asText()).ok());
        assertThat(user.say("img a fox")).contains("reached today's limit");
        assertThat(user.say("img:group")).contains("`young artists`", "| pictures | 3 | 3 |");

        easel.execute("UPDATE drawn SET created = created - 90000000");
        assertThat(ChatReply.of(user.inChat("chat"), "img a fox").pngs()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            daily_images=1       | a fox      | 403
            daily_cloud_images=1 | ge=o a fox | 403
            daily_cloud_images=1 | a fox      | 200
            stp=3                | ge=o a fox | 200
            """)
    void theImageButtonGivesNoSecondAllowance(String valve, String prompt, int status) {
        admin().say("img:group kids " + valve);

        assertThat(easel.nobody().generate(prompt).status()).isEqualTo(status);
        assertThat(servers.drawings()).hasSize(status == 200 ? 1 : 0);
    }

    @Test
    void aNamedImageButtonSharesTheChatsAllowanceAndItsCheckDrawsNothing() {
        easel.setAdminValves(Map.of("daily_images", 1));
        admin().say("img:group kids max_steps=5");
        Http user = easel.as("presser");
        Map<String, Object> check = Map.of("prompt", Callers.NAME_CHECK, "n", 0);

        assertThat(user.post(IMAGES, check).ok().path("data")).isEmpty();
        assertThat(easel.nobody().post(IMAGES, check).status()).isEqualTo(403);
        assertThat(user.generate("stp=6 a fox").text()).contains("`max_steps` is 5");
        user.say("img stp=5 a fox");
        assertThat(user.generate("stp=5 a fox").text()).contains("reached today's limit");
        assertThat(easel.nobody().generate("stp=5 a fox").status()).isEqualTo(403);
        assertThat(servers.drawings()).hasSize(1);
    }

    @Test
    void theStatusLineThatOpenWebUiShowsSaysWhyItsButtonIsRefused() throws IOException {
        easel.setAdminValves(Map.of("daily_images", 5));
        HttpURLConnection call =
                (HttpURLConnection) URI.create(easel.url() + IMAGES).toURL().openConnection();
        call.setRequestProperty("Authorization", "Bearer " + RunningEasel.KEY);
        call.setRequestProperty("Content-Type", "application/json");
        call.setDoOutput(true);

        call.getOutputStream().write(Json.bytes(Json.object().put("prompt", "a fox")));

        assertThat(call.getResponseMessage()).contains("names no user", "ENABLE_FORWARD_USER_INFO_HEADERS");
    }

    @Test
    void theUserInAChatsBodyOpensNothing() {
        Http owner = easel.as("owner");
        owner.say("img:set openai_auth=the-owners-key");
        owner.say("img a private wombat");

        for (Object named : List.of("owner", Map.of("id", "owner", "role", "admin"))) {
            for (String message : List.of("img:history", "img:link", "img:again", "img ge=o a fox")) {
                Map<String, Object> body = new HashMap<>(ChatReply.request(message, false));
                body.put("user", named);
                assertThat(easel.nobody().post("/v1/chat/completions", body).text())
                        .doesNotContain("wombat", "token=");
            }
        }

        assertThat(servers.drawings())
                .hasSize(3)
                .noneMatch(request -> "Bearer the-owners-key".equals(request.header("Authorization")));
        assertThat(owner.gallery()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"400, 0", "500, 1"})
    void aFailedPaidCallCountsOnlyIfItMayBeBilled(int status, int counted) {
        Http user = easel.as("unlucky" + status);
        servers.answerDrawings(status, "{}");

        assertThat(user.say("img ge=o a fox")).contains("❌");
        assertThat(user.get("/api/usage").ok().path("cloud_images").asInt()).isEqualTo(counted);
    }

    @Test
    void aGroupBeatsTheServerAndOfTwoTheStricterHolds() {
        easel.setAdminValves(Map.of("daily_images", 5, "steps", 40));
        admin().say("img:group Schüler, 5b daily_images=50 stp=8 allowed_models=\"sketch, gpt*\"");
        admin().say("img:group team daily_images=20 stp=9 allowed_models=\"gpt-image-1, flux*\"");
        Http both = easel.member("both", "Team,Sch%C3%BCler, 5b");

        JsonNode usage = both.get("/api/usage").ok();

        assertThat(usage.path("daily_images").asInt()).isEqualTo(20);
        assertThat(usage.path("allowed_models").asText()).isEqualTo("gpt-image-1");
        assertThat(both.say("img mdl=sketch a fox")).contains("not among your group's `allowed_models`");
        assertThat(planned("both", "img a fox").path("steps").asInt()).isEqualTo(8);
        both.say("img:set stp=6");
        assertThat(planned("both", "img a fox").path("steps").asInt()).isEqualTo(6);
        // A group's larger limit is not for a caller who may be in none.
        assertThat(easel.nobody().get("/api/usage").ok().path("daily_images").asInt())
                .isEqualTo(5);
    }

    @Test
    void renamingAGroupKeepsItsLimitsAndLeavingItEndsThem() {
        admin().say("img:group juniors daily_images=2");
        Function<Http, String> limit =
                user -> user.get("/api/usage").ok().path("daily_images").asText();

        for (String name : List.of("Juniors", "Teens")) {
            assertThat(limit.apply(easel.member("grower", name).with(Callers.GROUP_IDS_HEADER, "id-1")))
                    .isEqualTo("2");
        }
        assertThat(admin().say("img:group teens")).contains("`teens`, the same as `juniors`");
        assertThat(limit.apply(easel.member("grower", ""))).isEqualTo("null");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            img:group daily_images=1                       | Name the group
            img:group kids daily_images=1 retention_days=1 | is the same for everyone
            img:group kids daily_images=few                | cannot be `few`
            img:group kids daily_image=1                   | Did you mean `daily_images`?
            img:group kids allowed_models=sketch, flux     | word 3 is not one
            img:group remove kids                          | has no valves
            """)
    void anAdminsSlipIsRefusedAndSavesNothing(String message, String expected) {
        assertThat(admin().say(message)).contains("❌", expected);
        assertThat(easel.select("SELECT name FROM valves WHERE scope LIKE 'group:%'"))
                .isEmpty();
    }

    @Test
    void aGroupsKeyIsUsedButNeverShownAndAnUnseenGroupIsQuestioned() throws IOException {
        Http user = easel.member("designer", "Design");
        user.get("/api/usage").ok();

        assertThat(admin().say("img:group desing daily_images=1")).contains("seen nobody", "Did you mean `design`?");
        String reply = admin().say("img:group design openai_auth=the-groups-key");
        user.say("img ge=o a logo");

        assertThat(servers.lastLogin()).isEqualTo("Bearer the-groups-key");
        assertThat(reply + admin().get("/api/groups").text() + easel.storedText())
                .doesNotContain("the-groups-key");
        assertThat(user.get("/api/groups").status()).isEqualTo(403);
    }

    private static JsonNode planned(String user, String message) {
        return easel.plan(user, message).at("/images/0");
    }
}
