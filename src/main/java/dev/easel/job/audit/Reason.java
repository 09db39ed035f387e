package dev.easel.job.audit;

import dev.easel.base.Text;
import dev.easel.job.audit.Verdict.Finding;
import dev.easel.job.audit.Verdict.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Why a picture got its score, in a few words. It quotes the user's own, so it cannot disagree with the number. */
final class Reason {
    private static final int MOST_NAMED = 2;
    private static final int LONGEST_NAME = 40;

    private Reason() {}

    static String of(Verdict verdict) {
        List<Finding> findings = verdict.findings();
        Double match = verdict.match();
        Double quality = verdict.quality();
        List<String> parts = new ArrayList<>();
        boolean embedded = verdict.model().isEmpty();
        if (findings.stream().anyMatch(finding -> finding.outcome() != Outcome.PASSED)) {
            return faults(findings, embedded ? "did not find %s" : "lacks %s");
        }
        if (!embedded && !findings.isEmpty()) {
            parts.add("as asked");
        } else if (match != null) {
            parts.add(grade(match) + " match");
        }
        if (quality != null) {
            parts.add(grade(quality) + " quality");
        }
        return String.join(", ", parts);
    }

    private static String faults(List<Finding> findings, String lacks) {
        List<String> faults = Stream.of(
                        named(findings, one -> !one.exclusion() && one.outcome() == Outcome.FAILED, lacks),
                        named(findings, one -> one.exclusion() && one.outcome() == Outcome.FAILED, "has unwanted %s"),
                        named(findings, one -> one.outcome() == Outcome.UNSURE, "unsure of %s"))
                .filter(part -> !part.isEmpty())
                .limit(MOST_NAMED)
                .toList();
        return Text.commaList(
                named(findings, one -> !one.exclusion() && one.outcome() == Outcome.PASSED, "shows %s"),
                faults.isEmpty() ? "not quite the scene you asked for" : String.join(", ", faults));
    }

    private static String named(List<Finding> findings, Predicate<Finding> which, String form) {
        List<String> all = findings.stream()
                .filter(which)
                .map(Finding::words)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
        String names = all.stream()
                // "Fox" and "red fox" are one thing.
                .filter(words -> all.stream().limit(all.indexOf(words)).noneMatch(words::contains))
                .limit(MOST_NAMED)
                .map(words -> "“" + Text.shorten(words, LONGEST_NAME) + "”")
                .collect(Collectors.joining(" and "));
        return names.isEmpty() ? "" : form.formatted(names);
    }

    private static String grade(double value) {
        return value >= 70 ? "good" : value >= 50 ? "fair" : "poor";
    }
}
