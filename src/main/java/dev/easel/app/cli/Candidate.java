package dev.easel.app.cli;

import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.ImageJson;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One result of a run over a folder.
 *
 * @param source the input, relative to its folder
 * @param settings the line and the sweep's values that made it
 * @param file relative to the output folder
 * @param score null when it was not audited
 */
record Candidate(
        String source,
        String settings,
        String file,
        @Nullable Double score,
        @Nullable Double match,
        @Nullable Double quality,
        String command) {
    /** As the service ranks: one whose match is unknown never beats one that was checked. */
    private static final Comparator<Candidate> RANKING = Comparator.comparing(
                    (Candidate candidate) -> candidate.match != null)
            .thenComparingDouble(candidate -> candidate.score == null ? -1 : candidate.score);

    static Candidate of(String source, String line, String file, ImageJson image) {
        JsonNode audit = image.detail("audit");
        return new Candidate(
                source,
                (line + " " + image.detail("label").asText()).strip(),
                file,
                number(audit.path("exactScore")),
                number(audit.path("match")),
                number(audit.path("quality")),
                image.detail("repeat").asText());
    }

    private static @Nullable Double number(JsonNode value) {
        return value.isNumber() ? Double.valueOf(value.asDouble()) : null;
    }

    static List<Candidate> bestOfEachSource(List<Candidate> all) {
        return grouped(all, Candidate::source).values().stream()
                .map(group -> Collections.max(group, RANKING))
                .toList();
    }

    /** Those of the settings with the best mean. Settings that failed on a picture cannot win by having missed a hard one. */
    static List<Candidate> ofBestSettings(List<Candidate> all) {
        return grouped(all, Candidate::settings).values().stream()
                .map(Candidate::bestOfEachSource)
                .max(Comparator.comparingLong((List<Candidate> group) -> group.stream()
                                .filter(candidate -> candidate.score != null)
                                .count())
                        .thenComparingDouble(Candidate::meanOf))
                .orElse(List.of());
    }

    /** 0 when none has a score. */
    static double meanOf(List<Candidate> candidates) {
        return candidates.stream()
                .flatMap(candidate -> Stream.ofNullable(candidate.score))
                .mapToDouble(score -> score)
                .average()
                .orElse(0);
    }

    private static Map<String, List<Candidate>> grouped(List<Candidate> all, Function<Candidate, String> key) {
        return all.stream().collect(groupingBy(key, LinkedHashMap::new, Collectors.toList()));
    }
}
