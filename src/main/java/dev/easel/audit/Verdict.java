package dev.easel.audit;

import java.util.List;
import java.util.Map;

/**
 * What the vision model said of a picture, and the score that follows.
 *
 * @param defects noise, grain, melting and jaggies, each from 0 to 10
 */
public record Verdict(int score, List<Finding> findings, Map<String, Integer> defects, String critique, String model) {
    private static final double STRICT_MISS_WEIGHT = 3;
    private static final double MOST_LOST_TO_DEFECTS = 0.4;
    private static final int CAP_FOR_EXCLUDED_THING = 39;

    public enum Outcome {
        PASSED(1),
        UNSURE(0.5),
        FAILED(0);

        private final double credit;

        Outcome(double credit) {
            this.credit = credit;
        }
    }

    public record Finding(String question, boolean exclusion, Outcome outcome) {
        public String describe() {
            return question
                    + switch (outcome) {
                        case PASSED -> exclusion ? " No." : " Yes.";
                        case UNSURE -> " Unsure.";
                        case FAILED -> exclusion ? " Yes, though it should not be." : " No.";
                    };
        }
    }

    /** The formula is explained in docs/audit.md. */
    static Verdict of(
            List<Finding> findings, Map<String, Integer> defects, String critique, String model, boolean strict) {
        double hits =
                findings.stream().mapToDouble(finding -> finding.outcome.credit).sum();
        double match = hits / (hits + (findings.size() - hits) * (strict ? STRICT_MISS_WEIGHT : 1));
        double flaws =
                defects.values().stream().mapToInt(rating -> rating).average().orElseThrow() / 10;
        int score = (int) Math.round(100 * match * (1 - MOST_LOST_TO_DEFECTS * flaws));
        boolean showsExcluded =
                findings.stream().anyMatch(finding -> finding.exclusion && finding.outcome == Outcome.FAILED);
        return new Verdict(
                showsExcluded ? Math.min(score, CAP_FOR_EXCLUDED_THING) : score, findings, defects, critique, model);
    }

    public List<String> failures() {
        return findings.stream()
                .filter(finding -> finding.outcome != Outcome.PASSED)
                .map(Finding::describe)
                .toList();
    }

    public String badge() {
        String colour = score >= 80 ? "🟢" : score >= 70 ? "🔵" : score >= 60 ? "🟡" : score >= 40 ? "🟠" : "🔴";
        return colour + " " + score + "/100";
    }
}
