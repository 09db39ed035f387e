package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.language.template.Folder;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.FakeServer;
import dev.easel.testing.ServiceTest;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Templates in real jobs, on the stand-in engines. */
class TemplatesIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("wildcard_folders: more");
        easel.write("wildcards/pet.txt", "cat\ndog");
        easel.write("wildcards/sign.txt", "a sign: \\{a\\|b\\} \\_\\_pet\\_\\_");
        easel.write("more/home.txt", "den");
    }

    @Test
    void aSweepReachesTheEngineAndPromptShowsTheTemplate() {
        ChatReply reply = easel.chat("user", "img sz=64 cs={!3|5} __!pet__ in a __home__");
        assertThat(drawn())
                .extracting(body -> body.path("prompt").asText() + " "
                        + body.path("cfg_scale").asInt())
                .containsExactly("cat in a den 3", "cat in a den 5", "dog in a den 3", "dog in a den 5");
        assertThat(reply.citation("PROMPT 4")).contains("cs={!3|5} __!pet__ in a __home__", "dog in a den");
        JsonNode plan = easel.plan("user", "img cs={!3|5} __!pet__");
        assertThat(plan.path("sweep").asBoolean()).isTrue();
        assertThat(plan.at("/images/3/label").asText()).isEqualTo("dog · cs=5");
    }

    @Test
    void aStyleIsListedAndIsAppliedOnlyOnce() {
        new Folder(easel.home.resolve("styles"))
                .with("styles.csv", "name,prompt,negative_prompt\nMy wash,thin wash of {prompt},photo");

        assertThat(easel.say("stylist", "img:styles wash")).contains("`stl=\"My wash\"`", "thin wash of {prompt}");
        List.of("img sz=64 stl=\"my wash\" a fox", "img:again", "img:go")
                .forEach(message -> easel.chat("stylist", message));

        assertThat(drawn())
                .hasSize(3)
                .extracting(body -> body.path("prompt").asText())
                .containsOnly("thin wash of a fox");
    }

    @Test
    void aResultIsNeverExpandedAgain() {
        ChatReply first = easel.chat("repeater", "img sz=64 __sign__");
        List.of("img:again", "img:go", "img:up", first.repeatCommand())
                .forEach(message -> easel.chat("repeater", message));
        assertThat(drawn())
                .hasSize(5)
                .allMatch(body -> body.path("prompt").asText().equals("a sign: {a|b} __pet__"));
    }

    @Test
    void theLlmSeesTheExpandedTextAndItsOwnIsLeftAlone() {
        llm.writer = asked -> FakeLlm.prompt("a {red|blue} den of __pet__ at $time$");
        ChatReply reply = easel.chat("writer", "img +p sz=64 a __home__");
        easel.chat("writer", "img:go");
        easel.chat("writer", reply.repeatCommand());
        assertThat(llm.askedTo("You write"))
                .singleElement()
                .satisfies(asked -> assertThat(asked.input()).contains("a den").doesNotContain("__"));
        assertThat(drawn())
                .hasSize(3)
                .allMatch(body -> body.path("prompt").asText().equals("a {red|blue} den of __pet__ at $time$"));
    }

    @Test
    void lorasComeFromTheChosenEngine() {
        assertThat(easel.plan("user", "img <lora:$LORA$:0.5> fox")
                        .at("/images/0/loras/0/name")
                        .asText())
                .isEqualTo("ink");
        assertThat(easel.plan("user", "img ge=c <lora:$LORA:ink$:0.5> fox")
                        .at("/images/0/loras/0/name")
                        .asText())
                .isEqualTo("styles/ink");
    }

    @Test
    void aBatchPastTheCapDrawsNothing() {
        assertThat(easel.say("user", "img n=9 __!pet__")).contains("18 pictures");
        assertThat(drawn()).isEmpty();
    }

    private static List<JsonNode> drawn() {
        return servers.drawings().stream().map(FakeServer.Request::json).toList();
    }
}
