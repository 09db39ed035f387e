package dev.easel.job.audit;

import static dev.easel.job.audit.Verdict.Outcome.FAILED;
import static dev.easel.job.audit.Verdict.Outcome.PASSED;
import static dev.easel.job.audit.Verdict.Outcome.UNSURE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.job.audit.Ratings.Rating;
import dev.easel.job.audit.Verdict.Finding;
import dev.easel.job.audit.Verdict.Outcome;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ReasonTest {
    private static final Optional<Rating> HALF = Optional.of(new Rating("judge", 0.5));

    private static Finding about(String words, Outcome outcome) {
        return new Finding("?", false, outcome, null, words);
    }

    private static Verdict verdict(Optional<Rating> match, Finding... findings) {
        Answers answers = new Answers(List.of(findings), Map.of(), "", "seer", List.of());
        return Scoring.verdict(answers, new Ratings(HALF, match, List.of()), false)
                .orElseThrow();
    }

    private static String headline(Finding... findings) {
        return verdict(Optional.empty(), findings).headline();
    }

    @Test
    void itNamesWhatIsThereAndWhatIsNotInTheUsersWords() {
        assertThat(headline(about("fox", PASSED), about("red fox", PASSED), about("snow", FAILED), about(null, PASSED)))
                .isEqualTo("🟡 60/100: shows “fox”, lacks “snow”");
        assertThat(headline(about("Fuchs", FAILED), about("roter Fuchs", FAILED), about("Schnee", UNSURE)))
                .endsWith(": lacks “Fuchs”, unsure of “Schnee”");
        assertThat(headline(about("fox", PASSED), new Finding("?", true, FAILED, null, "cars")))
                .endsWith(": shows “fox”, has unwanted “cars”");
        assertThat(headline(about(null, FAILED))).endsWith(": not quite the scene you asked for");
        assertThat(headline(about("fox", PASSED))).isEqualTo("🟢 80/100: as asked, fair quality");
    }

    @Test
    void withNoVisionModelItGradesWhatTheEmbeddedJudgeRated() {
        assertThat(verdict(Optional.of(new Rating("clip", 0.9))).headline())
                .isEqualTo("🔵 72/100: good match, fair quality");
        assertThat(headline()).isEqualTo("50/100 (quality only): fair quality");
    }

    @Test
    void theSumIsSpelledOut() {
        assertThat(Scoring.explain(verdict(Optional.of(new Rating("clip", 0.9)))))
                .endsWith("90 × (0.6 + 0.4 × 50%) = 72");
    }
}
