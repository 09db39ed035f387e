package dev.easel.job.audit;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the judges said of a picture, and the score that follows. A stored verdict is never computed again.
 *
 * @param defects noise, grain, melting and jaggies, each from 0 to 10, as far as the vision model rated them
 * @param model the vision model; empty when none judged
 * @param match from 0 to 100; null when nobody compared the picture with words
 * @param quality from 0 to 100; null when nobody rated it
 * @param exactScore before rounding, which would make ties. Like the two above, it is null in a verdict of an earlier version
 * @param judges the vision model and the embedded judge's models
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Verdict(
        int score,
        List<Finding> findings,
        Map<String, Integer> defects,
        String critique,
        String model,
        @Nullable Double match,
        @Nullable Double quality,
        @Nullable Double exactScore,
        @Nullable List<String> judges) {
    /** Worst first. A picture whose match is unknown never beats one that was checked. */
    public static final Comparator<Verdict> RANKING = Comparator.comparing((Verdict verdict) -> !verdict.lacksMatch())
            .thenComparingDouble(verdict -> Objects.requireNonNullElse(verdict.exactScore, (double) verdict.score));

    public Verdict(int score, List<Finding> findings, Map<String, Integer> defects, String critique, String model) {
        this(score, findings, defects, critique, model, null, null, null, null);
    }

    public enum Outcome {
        PASSED(1),
        UNSURE(0.5),
        FAILED(0);

        private final double credit;

        Outcome(double credit) {
            this.credit = credit;
        }
    }

    /**
     * @param probability that the picture passes, where the model's server tells
     * @param words those of the user's that the question checks
     */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Finding(
            String question,
            boolean exclusion,
            Outcome outcome,
            @Nullable Double probability,
            @Nullable String words) {
        public Finding(String question, boolean exclusion, Outcome outcome) {
            this(question, exclusion, outcome, null, null);
        }

        double credit() {
            return probability != null ? probability : outcome.credit;
        }

        public String describe() {
            return question
                    + switch (outcome) {
                        case PASSED -> exclusion ? " No." : " Yes.";
                        case UNSURE -> " Unsure.";
                        case FAILED -> exclusion ? " Yes, though it should not be." : " No.";
                    };
        }
    }

    public List<String> failures() {
        return findings.stream()
                .filter(finding -> finding.outcome != Outcome.PASSED)
                .map(Finding::describe)
                .toList();
    }

    /** Whether the score is the quality alone. */
    public boolean lacksMatch() {
        return match == null && quality != null;
    }

    public String badge() {
        String colour = score >= 80 ? "🟢" : score >= 70 ? "🔵" : score >= 60 ? "🟡" : score >= 40 ? "🟠" : "🔴";
        // A colour tells what people would say of the picture for its words.
        return lacksMatch() ? score + "/100 (quality only)" : colour + " " + score + "/100";
    }

    /** The badge and its reason, in a few words. */
    public String headline() {
        return badge() + ": " + Reason.of(this);
    }

    /** As in {@code Match 82, quality 71}; empty for a verdict of an earlier version. */
    public String parts() {
        return exactScore == null
                ? ""
                : Stream.of(part("Match", match), part("quality", quality)).collect(Collectors.joining(", "));
    }

    private static String part(String name, @Nullable Double value) {
        return name + " " + (value == null ? "not judged" : String.valueOf(Math.round(value)));
    }
}
