package dev.easel.language.presets;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Saving, combining and sharing presets. */
class PresetsIT extends ServiceTest {

    private static Http admin() {
        return easel.admin("boss");
    }

    @Test
    void presetsCombineAndTypedOptionsWin() {
        Http user = easel.as("saver");
        user.say("img:save Wide ar=21:9 stp=30 --no people");
        user.say("img:save 水墨，stp=12 ink wash <lora:ink:0.5> --no colour");

        JsonNode both = planned("saver", "img use=wide,水墨 cs=3 soft -- city --no cars");

        assertThat(both.path("steps").asInt()).isEqualTo(12);
        assertThat(both.path("width").asDouble() / both.path("height").asInt()).isBetween(2.2, 2.5);
        assertThat(both.path("styles").asText()).isEqualTo("ink wash , soft");
        assertThat(both.path("negative").asText()).isEqualTo("people, colour, cars");
        assertThat(both.at("/loras/0/name").asText()).isEqualTo("ink");
        assertThat(planned("saver", "img use=水墨 city --use WIDE").path("steps").asInt())
                .isEqualTo(30);
        JsonNode typed = planned("saver", "img stp=5 sz=256 use=wide city");
        assertThat(List.of(typed.path("steps").asInt(), typed.path("height").asInt()))
                .containsExactly(5, 256);

        user.say("img:save both use=wide,水墨 stp=7");
        assertThat(user.say("img:presets remove wide")).contains("img:save wide ar=21:9 stp=30 --no people");
        assertThat(planned("saver", "img use=both city").path("negative").asText())
                .isEqualTo("people, colour");
        assertThat(user.say("img:presets")).contains("use=both", "use=水墨").doesNotContain("use=wide");
        assertThat(user.say("img:save both stp=8")).contains("Before, it was", "stp=7");
    }

    @Test
    void aPictureRepeatsWithoutItsPresetAndAgainTakesOnlyItsOptions() {
        Http user = easel.as("repeater");
        user.say("img:save ink stp=9 ink wash");

        assertThat(ChatReply.of(user.inChat("chat"), "img use=ink city").repeatCommand())
                .contains("stp=9", "ink wash")
                .doesNotContain("use=");
        user.say("img a fox");
        assertThat(user.say("img:again use=ink")).contains("the preset's words are left out");
        assertThat(servers.last(FakeEngines.DRAW).text())
                .contains("\"steps\":9", "a fox")
                .doesNotContain("ink");
        assertThat(user.say("img:vary strong use=ink")).contains("the preset's words are left out");
        assertThat(servers.last(FakeEngines.DRAW).text()).contains("a fox");
        assertThat(user.say("img:again use=inc")).contains("❌", "Did you mean `ink`?");

        user.say("img:save paid ge=o mdl=gpt-image-1");
        assertThat(easel.plan("repeater", "img use=paid ge=f city")
                        .path("model")
                        .isNull())
                .isTrue();
        assertThat(easel.plan("repeater", "img use=paid mdl=sketch city")
                        .path("engine")
                        .asText())
                .isEqualTo("local");
    }

    @Test
    void anUnknownPresetStaysInThePromptWhereItStood() {
        JsonNode plan = easel.plan("stranger", "img a sign, use=daily, in red");

        assertThat(plan.at("/images/0/subject").asText()).isEqualTo("a sign, use=daily, in red");
        assertThat(plan.path("warnings").toString()).contains("There is no preset `daily`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            img:save                          | Give the preset a name
            img:save ar=16:9                  | Give the preset a name
            img:save wide                     | Say what `wide` stands for
            img:save a/b stp=3                | cannot name a preset
            img:save key auth=a-made-up-key   | cannot hold a key
            img:save last pic=2               | belong to one picture
            img:save wide stp=many            | `stp` cannot be `many`
            img:save wide use=gone            | There is no preset `gone`
            img:presets remove gone           | There is no preset `gone`
            img:presets wide                  | takes nothing, `remove name` or `share name`
            img:presets share wide            | Only admins can share presets
            img:group kids daily_images=9     | Only admins can see or set
            img:set daily_cloud_images=9      | is the server's valve
            """)
    void aUsersSlipIsRefusedAndSavesNothing(String message, String expected) {
        assertThat(easel.as("slipper").say(message)).contains("❌", expected).doesNotContain("a-made-up-key");
        assertThat(easel.select("SELECT name FROM presets WHERE scope = 'user:slipper'"))
                .isEmpty();
    }

    @Test
    void aSharedPresetIsEveryonesUntilTheySaveTheirOwn() {
        Http user = easel.as("borrower");
        admin().say("img:save house stp=11");
        assertThat(planned("borrower", "img use=house city").path("steps").asInt())
                .isNotEqualTo(11);

        admin().say("img:presets share house");
        assertThat(planned("borrower", "img use=house city").path("steps").asInt())
                .isEqualTo(11);
        assertThat(user.delete("/api/presets/house").status()).isEqualTo(403);
        assertThat(user.send("PUT", "/api/presets/house", Map.of("text", "stp=1", "shared", true))
                        .status())
                .isEqualTo(403);

        user.send("PUT", "/api/presets/house", Map.of("text", "stp=13")).ok();
        assertThat(planned("borrower", "img use=house city").path("steps").asInt())
                .isEqualTo(13);
        assertThat(admin().delete("/api/presets/house").ok().path("items")).isEmpty();
    }

    private static JsonNode planned(String user, String message) {
        return easel.plan(user, message).at("/images/0");
    }
}
