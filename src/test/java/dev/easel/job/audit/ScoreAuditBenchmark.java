package dev.easel.job.audit;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.picture.Decoder;
import dev.easel.job.audit.Agreement.Judged;
import dev.easel.testing.Child;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The published SigLIP 2 ({@code -Dsiglip}) on AGIQA-3K's held-out prompts ({@code -Dagiqa}), through {@code img:audit} on a running service. */
class ScoreAuditBenchmark {
    private static final List<String> LANGUAGES = List.of("German", "Spanish", "Russian", "Chinese");
    private static final int OTHER_PROMPTS = 3;

    private final Map<String, List<Double>> means = new TreeMap<>();
    private RunningEasel easel;

    @Test
    void againstPeople() throws IOException {
        assumeTrue(
                System.getProperty("agiqa") != null && System.getProperty("siglip") != null,
                "-Dagiqa and -Dsiglip name their folders");
        Path home = Child.scratch("audit");
        Files.createSymbolicLink(
                Files.createDirectories(home.resolve("judge")).resolve("siglip"),
                Path.of(System.getProperty("siglip")).toAbsolutePath());
        List<List<AgiqaPicture>> prompts = List.copyOf(AgiqaPicture.heldOut().stream()
                .collect(groupingBy(AgiqaPicture::prompt, TreeMap::new, Collectors.toList()))
                .values());
        Map<AgiqaPicture, Verdict> verdicts = new LinkedHashMap<>();

        try (RunningEasel running = new RunningEasel(home, Map.of())) {
            easel = running;
            for (List<AgiqaPicture> pictures : prompts) {
                Iterator<Verdict> own =
                        audit(pictures.get(0).words(), filesOf(pictures)).iterator();
                pictures.forEach(picture -> verdicts.put(picture, own.next()));
            }
            report(
                    "The score and alignment, one prompt",
                    verdicts,
                    (picture, verdict) -> new Judged(picture.prompt(), "", picture.alignment(), verdict.exactScore()));
            report(
                    "The score and alignment, one generator",
                    verdicts,
                    (picture, verdict) -> new Judged(
                            picture.prompt(), picture.generator(), picture.alignment(), verdict.exactScore()));
            report(
                    "Quality, one generator",
                    verdicts,
                    (picture, verdict) ->
                            new Judged(picture.prompt(), picture.generator(), picture.quality(), verdict.quality()));
            verdicts.forEach((picture, verdict) ->
                    note("People's alignment x 25, at " + verdict.badge().split(" ", 2)[0], 25 * picture.alignment()));
            Random random = new Random(0);
            for (List<AgiqaPicture> pictures : prompts) {
                translated(pictures, verdicts);
                List<AgiqaPicture> good =
                        pictures.stream().filter(AgiqaPicture::isWellRated).toList();
                if (!good.isEmpty()) {
                    good.forEach(picture -> note(
                            "Well rated, with a thing not found, %",
                            verdicts.get(picture).failures().isEmpty() ? 0 : 100));
                    List<String> others = random.ints(0, prompts.size())
                            .mapToObj(prompts::get)
                            .filter(other -> !other.equals(pictures))
                            .limit(OTHER_PROMPTS)
                            .map(other -> other.get(0).words())
                            .toList();
                    mismatched(good, others);
                    damaged(good.get(0), verdicts.get(good.get(0)));
                }
            }
        }

        assertThat(verdicts).hasSameSizeAs(AgiqaPicture.heldOut());
        means.forEach((name, values) -> System.out.printf(
                "%s: %.1f, of %s%n",
                name, values.stream().mapToDouble(value -> value).average().orElseThrow(), values.size()));
    }

    /** On every other picture. */
    private void translated(List<AgiqaPicture> pictures, Map<AgiqaPicture, Verdict> english) throws IOException {
        List<AgiqaPicture> some = pictures.stream()
                .filter(picture -> (pictures.indexOf(picture) + picture.prompt()) % 2 == 0)
                .toList();
        Iterator<String> translations =
                AgiqaPicture.translations().get(some.get(0).prompt()).iterator();
        for (String language : LANGUAGES) {
            Iterator<Verdict> foreign =
                    audit(translations.next(), filesOf(some)).iterator();
            some.forEach(picture -> note(
                    language + " less English",
                    foreign.next().exactScore() - english.get(picture).exactScore()));
        }
    }

    private void mismatched(List<AgiqaPicture> good, List<String> others) throws IOException {
        for (String other : others) {
            for (Verdict verdict : audit(other, filesOf(good))) {
                note("Another's prompt, under 40, %", verdict.score() < 40 ? 100 : 0);
                note(
                        "Another's prompt, with a thing not found, %",
                        verdict.failures().isEmpty() ? 0 : 100);
            }
        }
        List<String> things = Things.in(good.get(0).words());
        excluded(
                "another's subject",
                good.get(0).words(),
                Things.in(others.get(0)).get(0),
                good);
        if (things.size() > 1) {
            excluded("its own second thing", things.get(0), things.get(1), good);
        }
    }

    private void excluded(String name, String words, String thing, List<AgiqaPicture> good) throws IOException {
        for (Verdict verdict : audit(words + " --no " + thing, filesOf(good))) {
            note(
                    "--no " + name + ", found, %",
                    verdict.findings().stream()
                                    .anyMatch(each -> each.exclusion() && each.outcome() == Verdict.Outcome.FAILED)
                            ? 100
                            : 0);
        }
    }

    private void damaged(AgiqaPicture picture, Verdict whole) throws IOException {
        BufferedImage original = Decoder.decode(Files.readAllBytes(picture.file()));
        Verdict blurred = audit(picture.words(), List.of(Pictures.png(SigLipJudgeTest.blurred(original, 4))))
                .get(0);
        note("A blur of radius 4 costs the score", whole.exactScore() - blurred.exactScore());
        note("A blur of radius 4 costs the quality", whole.quality() - blurred.quality());
    }

    private void note(String name, double value) {
        means.computeIfAbsent(name, any -> new ArrayList<>()).add(value);
    }

    private static void report(
            String name, Map<AgiqaPicture, Verdict> verdicts, BiFunction<AgiqaPicture, Verdict, Judged> judged) {
        System.out.println(name + ": "
                + Agreement.of(verdicts.entrySet().stream()
                        .map(each -> judged.apply(each.getKey(), each.getValue()))
                        .toList()));
    }

    private static List<byte[]> filesOf(List<AgiqaPicture> pictures) throws IOException {
        List<byte[]> files = new ArrayList<>();
        for (AgiqaPicture picture : pictures) {
            files.add(Files.readAllBytes(picture.file()));
        }
        return files;
    }

    private List<Verdict> audit(String words, List<byte[]> files) {
        Http user = easel.as("benchmark");
        List<String> images =
                files.stream().map(Base64.getEncoder()::encodeToString).toList();
        String id = user.post("/api/jobs", Map.of("message", "img:audit " + words, "images", images))
                .ok()
                .path("id")
                .asText();
        return List.of(Json.MAPPER.convertValue(new Submitted(user, id).done().path("audits"), Verdict[].class));
    }
}
