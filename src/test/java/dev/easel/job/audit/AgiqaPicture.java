package dev.easel.job.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import dev.easel.base.Resources;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A picture of AGIQA-3K, with people's mean ratings. */
record AgiqaPicture(Path file, int prompt, String generator, String words, double quality, double alignment) {
    static List<AgiqaPicture> heldOut() throws IOException {
        return all().stream()
                .filter(picture -> Agreement.isHeldOut(picture.prompt))
                .toList();
    }

    boolean isWellRated() {
        return quality > 3 && alignment > 3;
    }

    /** Some prompts in German, Spanish, Russian and Chinese, model-translated, by their numbers. */
    static Map<Integer, List<String>> translations() {
        return new String(Resources.bytes("judge/translations.tsv"), UTF_8)
                .lines()
                .map(line -> List.of(line.split("\t")))
                .collect(toMap(row -> Integer.valueOf(row.get(0)), row -> row.subList(1, row.size())));
    }

    /** From the folder that {@code -Dagiqa} names. */
    static List<AgiqaPicture> all() throws IOException {
        Path folder = Path.of(System.getProperty("agiqa"));
        return MatchAuditBenchmark.rows(folder.resolve("data.csv")).stream()
                .map(row -> new AgiqaPicture(
                        folder.resolve("ACGIQA-3K").resolve(row.get("name")),
                        Integer.parseInt(row.get("name").replaceAll(".*_|\\.jpg", "")),
                        row.get("name").replaceFirst("_.*", ""),
                        row.get("prompt"),
                        Double.parseDouble(row.get("mos_quality")),
                        Double.parseDouble(row.get("mos_align"))))
                .toList();
    }
}
