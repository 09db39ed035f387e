package dev.easel.job.audit;

import dev.easel.job.audit.Ratings.Rating;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** From what the judges said to a score. docs/audit.md explains the formula, and where each weight comes from. */
public final class Scoring {
    static final double EMBEDDED_SHARE_OF_MATCH = 0.4;

    private static final double STRICT_MISS_WEIGHT = 3;
    private static final double MOST_LOST_TO_QUALITY = 0.4;
    private static final double CAP_FOR_EXCLUDED_THING = 39;

    private Scoring() {}

    /** Empty when nobody judged. */
    public static Optional<Verdict> verdict(Answers answers, Ratings ratings, boolean strict) {
        Optional<Double> match = match(answers.findings(), ratings.match().map(Rating::value), strict);
        Optional<Double> quality = ratings.quality().map(Rating::value).or(() -> freedomFromDefects(answers));
        // The vision model looks closer, so its findings take the embedded judge's place.
        List<Verdict.Finding> findings = answers.findings().isEmpty() ? ratings.findings() : answers.findings();
        List<String> judges = Stream.concat(
                        Stream.of(answers.model()).filter(model -> !model.isEmpty()),
                        Stream.concat(ratings.match().stream(), ratings.quality().stream())
                                .map(Rating::judge))
                .distinct()
                .toList();
        return match.map(value -> weighed(value, quality.orElse(1.0)))
                .or(() -> quality)
                .map(Scoring::percent)
                .map(score -> showsExcluded(findings) ? Math.min(score, CAP_FOR_EXCLUDED_THING) : score)
                .map(score -> new Verdict(
                        (int) Math.round(score),
                        findings,
                        answers.defects(),
                        answers.critique(),
                        answers.model(),
                        match.map(Scoring::percent).orElse(null),
                        quality.map(Scoring::percent).orElse(null),
                        score,
                        judges));
    }

    /** How the verdict's match and quality make its score. */
    public static String explain(Verdict verdict) {
        Double match = verdict.match();
        Double quality = verdict.quality();
        if (match == null) {
            return "Nothing compared the picture with your words, so the score is its quality";
        }
        String sum = quality == null
                ? "Nothing rated the quality, so the score is the match"
                : "The score is the match, less up to %s%% of it for flaws: %s × (%s + %s × %s%%) = %s"
                        .formatted(
                                Math.round(100 * MOST_LOST_TO_QUALITY),
                                Math.round(match),
                                1 - MOST_LOST_TO_QUALITY,
                                MOST_LOST_TO_QUALITY,
                                Math.round(quality),
                                Math.round(weighed(match, quality / 100)));
        return showsExcluded(verdict.findings())
                ? sum + ". Something excluded is visible, which caps it at " + Math.round(CAP_FOR_EXCLUDED_THING)
                : sum;
    }

    private static double weighed(double match, double quality) {
        return match * (1 - MOST_LOST_TO_QUALITY * (1 - quality));
    }

    private static boolean showsExcluded(List<Verdict.Finding> findings) {
        return findings.stream()
                .anyMatch(finding -> finding.exclusion() && finding.outcome() == Verdict.Outcome.FAILED);
    }

    private static Optional<Double> match(List<Verdict.Finding> findings, Optional<Double> embedded, boolean strict) {
        if (findings.isEmpty()) {
            return embedded;
        }
        double hits = findings.stream().mapToDouble(Verdict.Finding::credit).sum();
        double answered = hits / (hits + (findings.size() - hits) * (strict ? STRICT_MISS_WEIGHT : 1));
        return Optional.of(answered + EMBEDDED_SHARE_OF_MATCH * (embedded.orElse(answered) - answered));
    }

    private static Optional<Double> freedomFromDefects(Answers answers) {
        return answers.defects().values().stream().mapToInt(rating -> rating).average().stream()
                .mapToObj(mean -> 1 - mean / 10)
                .findFirst();
    }

    private static double percent(double share) {
        return Math.round(share * 100_000) / 1000.0;
    }
}
