package dev.easel.job.words;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Resources;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.settings.option.Option;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Counts the follow-ups that become the right command, with no LLM and with the one at {@code -Dllm.url}, in OpenAI's protocol. */
@Tag("peers")
@EnabledIfSystemProperty(named = "llm.url", matches = ".+")
class FollowUpsPeerIT extends ServiceTest {
    @Test
    void theLlmUnderstandsMoreThanThePhrasesAlone() throws IOException {
        share("llm:, ollama_url:, openai_auth:, openai_url: '%s', generation_timeout: 600"
                .formatted(System.getProperty("llm.url")));
        int alone = countRight(easel, "phrases");
        easel.setAdminValves(Map.of("llm", "openai:" + System.getProperty("llm.model", "default")));
        assertThat(countRight(easel, "llm")).isGreaterThan(alone);
    }

    private static int countRight(RunningEasel easel, String run) {
        List<String> cases = Resources.text("follow-ups.tsv")
                .lines()
                .filter(line -> !line.startsWith("#"))
                .toList();
        int right = 0;
        for (int index = 0; index < cases.size(); index++) {
            String[] fields = cases.get(index).split("\t", -1);
            Http user = easel.as(run + index);
            Submitted.of(user, "img n=4 sz=48x32 a red car in a street").done();
            JsonNode job = user.post("/api/jobs", Map.of("message", fields[2], "plain_words", true))
                    .json();
            String got = job.has("command")
                    ? meaningOf(
                            CommandParser.parse(job.path("command").asText()).orElseThrow())
                    : "refused";
            if (got.equals(fields[1])) {
                right++;
            } else {
                System.out.printf("%s: %s is %s, not %s%n", run, fields[2], fields[1], got);
            }
        }
        System.out.printf("%s: %s of %s are right%n", run, right, cases.size());
        return right;
    }

    private static String meaningOf(Command command) {
        String action = switch (command.mode()) {
            case EDIT -> command.has(Option.DENOISING) ? "remove" : "edit";
            case AGAIN ->
                command.get(Option.SIZE)
                        .map(size -> size.ratio() > 1.5 ? "wider" : size.ratio() == 1 ? "square" : "taller")
                        .orElse("again");
            case UPSCALE -> "enlarge";
            case HELP -> "none";
            default -> command.mode().id();
        };
        return action
                + command.get(Option.PICTURE).map(name -> " " + name.text()).orElse("");
    }
}
