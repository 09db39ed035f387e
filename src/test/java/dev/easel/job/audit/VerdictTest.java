package dev.easel.job.audit;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.llm.Reply;
import dev.easel.backend.llm.Token;
import dev.easel.base.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
        assertThat(verdict(Reply.of(reply, false), Ratings.NONE, strict).score())
                .isEqualTo(score);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Looks great, 95/100!", "", "{\"answers\": [\"yes\"], \"noise\": 0}"})
    void aReplyWithMostAnswersMissingGivesNoScore(String reply) {
        assertThatThrownBy(() -> VerdictReader.read(Reply.of(reply, false), QUESTIONS, "model"))
                .hasMessageContaining("unreadable");
    }

    @Test
    void aMissingAnswerOrRatingIsLeftOutAndTheRestCounts() {
        Reply reply = Reply.of("{\"answers\": [\"yes\", \"no\", \"yes\"], \"noise\": 80, \"grain\": 5}", false);

        assertThat(VerdictReader.read(reply, QUESTIONS, "model").unanswered())
                .containsExactly("Is any of this visible: people?");
        assertThat(verdict(reply, Ratings.NONE, false).parts()).isEqualTo("Match 67, quality 50");
    }

    @Test
    void probabilitiesAreTakenFromTheAnswersOwnTokensInAnyOrder() {
        List<Token> tokens = new ArrayList<>();
        answer(tokens, "draft {\"answer\": \"", "no", Map.of("no", 1.0));
        answer(tokens, "\"}</think>{\"answers\": [{\"id\": 4, \"answer\": \"", "no", Map.of("no", 0.9, "Yes", 0.1));
        answer(tokens, "\"}, {\"id\": 1, \"answer\":", " \"yes", Map.of(" \"yes", 0.3, " \"no", 0.1, "fox", 0.6));
        answer(tokens, "\"}, {\"id\": 2, \"answer\": \"", "uns", Map.of("uns", 0.6, "yes", 0.3, "no", 0.1));
        answer(tokens, "ure\"}, {\"id\": 3, \"answer\": \"", "yes", Map.of("yes", 0.5));
        String text = tokens.stream().map(Token::text).collect(joining()) + "\"}]}";

        Verdict verdict = verdict(new Reply(Reply.of(text, false).text(), false, tokens), Ratings.NONE, false);

        assertThat(verdict.findings().stream().map(finding -> Math.round(100 * finding.probability())))
                .containsExactly(75L, 60L, 100L, 90L);
        assertThat(verdict.match()).isEqualTo(81.25);
    }

    @Test
    void theEmbeddedJudgeBreaksTiesThatRoundingWouldLeave() {
        Reply reply = Reply.of("{\"answers\": [\"yes\", \"yes\", \"yes\", \"no\"], \"noise\": 10}", false);
        Verdict lower = verdict(reply, ratings(0.300), false);
        Verdict higher = verdict(reply, ratings(0.301), false);

        assertThat(lower.parts()).isEqualTo("Match 84, quality 80");
        assertThat(List.of(lower.score(), higher.score())).containsOnly(77);
        assertThat(higher).usingComparator(Verdict.RANKING).isNotEqualTo(lower);
        assertThat(lower.judges()).containsExactly("model", "clip", "siglip");
    }

    @Test
    void qualityAloneIsNoMatchAndNeverBeatsOne() {
        Verdict alone = Scoring.verdict(
                        Answers.NONE, new Ratings(ratings(0).quality(), Optional.empty(), List.of()), false)
                .orElseThrow();

        assertThat(alone.badge()).isEqualTo("80/100 (quality only)");
        assertThat(Json.tree(alone).has("match")).isFalse();
        assertThat(Verdict.RANKING.compare(
                        alone,
                        Scoring.verdict(Answers.NONE, ratings(0.2), false).orElseThrow()))
                .isNegative();
    }

    @Test
    void aVerdictOfAnEarlierVersionKeepsItsScoreAndItsJson() {
        String stored = """
                {"score":75,"findings":[{"question":"A fox?","exclusion":false,"outcome":"PASSED"}],\
                "defects":{"noise":1},"critique":"Fine.","model":"ollama:seer"}""";

        assertThat(Json.write(Json.read(stored, Verdict.class))).isEqualTo(stored);
        assertThat(Json.read(stored, Verdict.class).badge()).isEqualTo("🔵 75/100");
    }

    private static void answer(List<Token> tokens, String before, String token, Map<String, Double> candidates) {
        tokens.addAll(List.of(new Token(before, Map.of()), new Token(token, candidates)));
    }

    private static Ratings ratings(double cosine) {
        return new Ratings(
                Optional.of(new Ratings.Rating("siglip", 0.8)), Optional.of(Ratings.Rating.ofClip(cosine)), List.of());
    }

    private static Verdict verdict(Reply reply, Ratings ratings, boolean strict) {
        return Scoring.verdict(VerdictReader.read(reply, QUESTIONS, "model"), ratings, strict)
                .orElseThrow();
    }

    @ParameterizedTest
    @CsvSource({"80, 🟢", "79, 🔵", "70, 🔵", "69, 🟡", "60, 🟡", "59, 🟠", "40, 🟠", "39, 🔴"})
    void badges(int score, String colour) {
        assertThat(new Verdict(score, List.of(), Map.of(), "", "").badge()).startsWith(colour);
    }
}
