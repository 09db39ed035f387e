package dev.easel.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.llm.Reply;
import dev.easel.support.Json;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VerdictTest {
    private static final String WORDS = "a red fox on a rock";
    private static final List<Question> QUESTIONS =
            Checklist.complete(Checklist.derived(Reply.of("""
            {"questions": [{"question": "Is there a fox?", "words": "fox", "parent": 0},
                           {"question": "Is it sunny?", "words": "sunshine", "parent": 0},
                           {"question": "Is the fox red?", "words": "Red fox", "parent": 1}]}""", false), WORDS), WORDS, "people");

    @Test
    void inventedQuestionsAreDroppedAndExclusionsAskedPositively() {
        assertThat(QUESTIONS.stream().map(Question::text))
                .containsExactly(
                        "Is there a fox?",
                        "Is the fox red?",
                        "Does the picture as a whole show this: a red fox on a rock?",
                        "Is any of this visible: people?");
    }

    @ParameterizedTest
    @CsvSource({
        "yes yes yes no, 0, false, 100",
        "yes yes yes no, 5, false, 80",
        "yes no yes no, 0, false, 75",
        "yes no yes no, 0, true, 50",
        "yes unsure yes no, 0, false, 88",
        "no yes yes no, 0, false, 50",
        "yes yes yes yes, 0, false, 39"
    })
    void theScoreFollowsTheFormula(String answers, int defects, boolean strict, int score) {
        String reply = Json.write(Map.of(
                "answers",
                List.of(answers.split(" ")),
                "noise",
                defects,
                "grain",
                defects,
                "melting",
                defects,
                "jaggies",
                "" + defects,
                "score",
                3));
        assertThat(VerdictReader.read(Reply.of(reply, false), QUESTIONS, "model", strict)
                        .score())
                .isEqualTo(score);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Looks great, 95/100!",
                "",
                "{\"answers\": [\"yes\", \"yes\", \"yes\"], \"noise\": 0, \"grain\": 0, \"melting\": 0, \"jaggies\": 0}",
                "{\"answers\": [\"yes\", \"yes\", \"yes\", \"no\"], \"noise\": 0, \"grain\": 0, \"melting\": 0}",
                "{\"answers\": [\"yes\", \"yes\", \"yes\", \"no\"], \"noise\": 80, \"grain\": 0, \"melting\": 0, \"jaggies\": 0}"
            })
    void aVerdictWithAGapGivesNoScore(String reply) {
        assertThatThrownBy(() -> VerdictReader.read(Reply.of(reply, false), QUESTIONS, "model", false))
                .hasMessageContaining("unreadable");
    }

    @ParameterizedTest
    @CsvSource({"80, 🟢", "79, 🔵", "70, 🔵", "69, 🟡", "60, 🟡", "59, 🟠", "40, 🟠", "39, 🔴"})
    void badges(int score, String colour) {
        assertThat(new Verdict(score, List.of(), Map.of(), "", "").badge()).startsWith(colour);
    }
}
