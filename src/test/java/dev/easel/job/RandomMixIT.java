package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.Background;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Http;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import jakarta.ws.rs.DELETE;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Users submit, cancel, set and delete in a seeded order, while the service is killed and its disk fills. Nothing may be
 * lost, doubled, billed twice, missing from the ledger, over budget or stuck. {@code -Dmix.seeds=1,2} takes other seeds, and {@code -Dmix.disk=FOLDER} really
 * fills a small file system in place of limiting the size of files.
 */
class RandomMixIT {
    private static final List<String> USERS = List.of("a", "b", "c", "d");
    /** In millionths of a dollar. */
    private static final long PRICE = 53_000;

    private static final long BUDGET = 6 * PRICE;
    private static final Optional<Path> SMALL_DISK =
            Optional.ofNullable(System.getProperty("mix.disk")).map(Path::of);

    private enum Step {
        SUBMIT(30),
        ANSWER(30),
        CANCEL(7),
        SET(7),
        DELETE(14),
        FILL_DISK(2),
        KILL(1);

        final int times;

        Step(int times) {
            this.times = times;
        }
    }

    /** A job that was accepted, and what has been done to it. */
    private static final class Sent {
        Submitted job;
        String word;
        int count;
        boolean paid;
        boolean sweep;
        boolean cancelled;
        final Set<String> mishaps = new HashSet<>();
        final Set<String> deleted = new HashSet<>();
    }

    @AutoClose
    private final FakeEngines servers = new FakeEngines();

    @AutoClose
    private RunningEasel easel;

    private final Semaphore answers = new Semaphore(0);
    private final List<Sent> sent = new ArrayList<>();
    private final List<String> refused = new ArrayList<>();
    private final List<Runnable> retries = new ArrayList<>();
    private int stepsUntilRoom;

    static LongStream seeds() {
        return Stream.of(System.getProperty("mix.seeds", "1").split(",")).mapToLong(Long::parseLong);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void nothingIsLostDoubledBilledTwiceOrStuck(long seed) throws Exception {
        Random random = new Random(seed);
        servers.interception = request -> answers.tryAcquire(5, TimeUnit.MINUTES);
        easel = new RunningEasel(
                SMALL_DISK.isPresent() ? Files.createTempDirectory(SMALL_DISK.get(), "mix") : Child.scratch("mix"),
                RunningEasel.merged(
                        servers.settings(),
                        Map.of("EASEL_ENGINE", "forge", "EASEL_ENHANCED_PROMPT", "off", "EASEL_QUALITY_AUDIT", "off"),
                        Map.of("EASEL_MAX_QUEUED_JOBS", "99", "EASEL_USER_MONTHLY_BUDGET", "0.318")));
        List<Step> steps = new ArrayList<>();
        Stream.of(Step.values()).forEach(step -> steps.addAll(Collections.nCopies(step.times, step)));
        Collections.shuffle(steps, random);

        for (Step step : steps) {
            take(step, easel.as(USERS.get(random.nextInt(USERS.size()))), new Random(random.nextLong()));
            if (stepsUntilRoom > 0 && --stepsUntilRoom == 0) {
                freeDisk();
            }
        }
        freeDisk();
        answers.release(10_000);

        sent.forEach(one -> one.job.ended());
        sent.forEach(this::checkJob);
        assertThat(refused).allSatisfy(word -> assertThat(calls(word)).isEmpty());
        checkNothingIsLeftOver();
        sent.forEach(this::checkLedger);
        USERS.forEach(user -> assertThat(
                        easel.select("SELECT coalesce(sum(cost), 0) FROM ledger WHERE owner = '%s'".formatted(user)))
                .allSatisfy(spent -> assertThat(Long.parseLong(spent)).isLessThanOrEqualTo(BUDGET)));
        assertThat(easel.select("SELECT owner || ' ' || sum(cost) FROM ledger_totals GROUP BY owner"))
                .isEqualTo(easel.select("SELECT owner || ' ' || sum(cost) FROM ledger GROUP BY owner"));
        assertThat(easel.select("SELECT DISTINCT job FROM ledger"))
                .isNotEmpty()
                .isSubsetOf(sent.stream().map(one -> one.job.id()).toList());
    }

    /** Every call has its row, whatever was deleted. Only a kill or a full disk leaves a row without a call, or unanswered. */
    private void checkLedger(Sent one) {
        List<String> rows =
                easel.select("SELECT state || ' ' || cost FROM ledger WHERE job = '%s'".formatted(one.job.id()));
        int calls = one.paid ? calls(one.word).size() : 0;
        String story = "%s after %s".formatted(one.word, one.mishaps);

        assertThat(rows.size()).as(story).isBetween(calls, one.paid ? one.count : 0);
        assertThat(rows).as(story).isSubsetOf("listed " + PRICE, "sent " + PRICE);
        if (one.mishaps.isEmpty()) {
            assertThat(rows).as(story).isEqualTo(Collections.nCopies(calls, "listed " + PRICE));
        }
    }

    /** @param dice the step's own, so that what it finds does not change the steps after it */
    private void take(Step step, Http user, Random dice) throws Exception {
        switch (step) {
            case SUBMIT -> submit(user, dice);
            case ANSWER -> answers.release(1 + dice.nextInt(3));
            case CANCEL -> cancel(dice);
            case SET -> succeeded(user.submit("img:set ge=" + (dice.nextBoolean() ? "o" : "f")));
            case DELETE -> delete(user, dice);
            case FILL_DISK -> fillDisk(dice.nextBoolean());
            case KILL -> {
                unfinished().forEach(one -> one.mishaps.add("maybe_billed"));
                easel.kill();
                easel.start();
            }
        }
    }

    private void submit(Http user, Random dice) {
        Sent one = new Sent();
        one.word = "fox" + (sent.size() + refused.size()) + "x";
        one.sweep = dice.nextInt(5) == 0;
        one.count = one.sweep ? 2 : 1 + dice.nextInt(3);
        Map<String, String> request = Map.of(
                "message",
                "img %s %s %s"
                        .formatted(
                                dice.nextInt(3) == 0 ? "ge=o" : "",
                                one.word,
                                one.sweep ? "{!red|grey}" : "n=" + one.count));
        one.paid = user.post("/api/plan", request).ok().path("engine").asText().equals("openai");
        Http.Result result = user.post("/api/jobs", request);
        if (isOverBudget(result.json(), user) || !succeeded(result)) {
            refused.add(one.word);
            return;
        }
        one.job = new Submitted(user, result.json().path("id").asText());
        if (stepsUntilRoom > 0) {
            one.mishaps.add("disk");
        }
        sent.add(one);
    }

    /** A budget may refuse only someone who has less left than the largest command costs. */
    private boolean isOverBudget(JsonNode reply, Http user) {
        boolean over = reply.at("/error/code").asText().equals("over_budget");
        if (over) {
            assertThat(user.get("/api/spending")
                                    .ok()
                                    .at("/users/0/on_admin_keys")
                                    .asDouble()
                            * 1e6)
                    .isGreaterThan(BUDGET - 2.5 * PRICE);
        }
        return over;
    }

    private void cancel(Random dice) {
        List<Sent> open = unfinished();
        if (!open.isEmpty()) {
            Sent one = open.get(dice.nextInt(open.size()));
            one.cancelled = true;
            succeeded(one.job.user().delete("/api/jobs/" + one.job.id()));
        }
    }

    private void delete(Http user, Random dice) {
        List<JsonNode> pictures = gallery(user);
        if (pictures.isEmpty()) {
            return;
        }
        JsonNode picture = pictures.get(dice.nextInt(pictures.size()));
        String id = picture.path("id").asText();
        sent.stream().filter(one -> belongs(picture, one)).forEach(one -> one.deleted.add(id));
        Http.Result result = user.delete("/api/images/" + id);
        if (!succeeded(result)) {
            assertThat(SMALL_DISK)
                    .as("Deleting must work on a disk that is only full: %s", result.text())
                    .isEmpty();
            retries.add(() -> user.delete("/api/images/" + id));
        }
    }

    private void fillDisk(boolean databaseToo) throws Exception {
        unfinished().forEach(one -> one.mishaps.add("disk"));
        stepsUntilRoom = 8;
        if (SMALL_DISK.isEmpty()) {
            easel.fillDisk(databaseToo);
            return;
        }
        try (OutputStream filler = Files.newOutputStream(SMALL_DISK.get().resolve("filler"))) {
            while (true) {
                filler.write(new byte[4096]);
            }
        } catch (IOException full) {
            assertThat(full).hasMessageContaining("No space");
        }
    }

    private void freeDisk() throws Exception {
        stepsUntilRoom = 0;
        if (SMALL_DISK.isEmpty()) {
            easel.freeDisk();
        } else {
            Files.deleteIfExists(SMALL_DISK.get().resolve("filler"));
        }
        retries.forEach(Runnable::run);
        retries.clear();
    }

    /** Only a full disk may refuse a request. */
    private boolean succeeded(Http.Result result) {
        if (result.status() >= 300) {
            assertThat(result.text()).contains("Free some disk space");
            assertThat(stepsUntilRoom).as(result::text).isPositive();
        }
        return result.status() < 300;
    }

    private void checkJob(Sent one) {
        JsonNode job = one.job.json();
        String status = job.path("status").asText();
        List<String> stored = gallery(one.job.user()).stream()
                .filter(picture -> belongs(picture, one))
                .map(picture -> picture.path("id").asText())
                .toList();
        List<String> shown = job.path("images").findValuesAsText("id");
        if (one.sweep && stored.isEmpty()) {
            // A sheet goes with its last picture.
            one.deleted.addAll(shown);
        }
        List<String> drawn =
                Stream.concat(stored.stream(), one.deleted.stream()).toList();
        int pictures = drawn.size() - (one.sweep ? shown.size() : 0);
        List<String> calls = calls(one.word);
        String story = "%s after %s: %s".formatted(one.word, one.mishaps, job);

        assertThat(drawn).as(story).doesNotHaveDuplicates().containsAll(shown);
        assertThat(shown).as(story).doesNotHaveDuplicates();
        assertThat(calls).as(story).allMatch(line -> line.contains("/v1/images") == one.paid);
        if (one.paid) {
            assertThat(calls.size()).as(story).isBetween(0, one.count);
        }
        if (one.paid && one.mishaps.isEmpty()) {
            assertThat(pictures).as(story).isEqualTo(calls.size());
        }
        switch (status) {
            case "done" -> assertThat(pictures).as(story).isEqualTo(one.count);
            case "cancelled" -> assertThat(one.cancelled).as(story).isTrue();
            default ->
                assertThat(isOverBudget(job, one.job.user())
                                || one.mishaps.contains(job.at("/error/code").asText()))
                        .as(story)
                        .isTrue();
        }
        if (!one.sweep && !one.mishaps.contains("disk")) {
            assertThat(shown).as(story).containsAll(drawn);
        }
        if (stored.isEmpty() && !drawn.isEmpty()) {
            await().alias(story)
                    .atMost(Duration.ofMinutes(1))
                    .until(() -> !one.job.json().toString().contains(one.word));
        }
    }

    private void checkNothingIsLeftOver() throws IOException {
        Background.soon()
                .untilAsserted(() -> assertThat(
                                easel.select(
                                        "SELECT job FROM job_steps UNION SELECT task_instance FROM scheduled_tasks WHERE picked"))
                        .isEmpty());
        List<String> rows = easel.select("SELECT id || '.png' FROM images");
        assertThat(easel.pictureFiles())
                .extracting(file -> file.getFileName().toString())
                .containsAll(rows)
                .isSubsetOf(easel.select("SELECT id || '.png' FROM images UNION SELECT id || '.png' FROM loose_files"));
        assertThat(sent)
                .extracting(one -> one.job.json().path("status").asText())
                .contains("done");
    }

    private List<Sent> unfinished() {
        List<String> ids = easel.select("SELECT id FROM jobs WHERE status IN ('QUEUED', 'RUNNING')");
        return sent.stream().filter(one -> ids.contains(one.job.id())).toList();
    }

    private List<String> calls(String word) {
        return servers.drawings().stream()
                .filter(request -> request.text().contains(word))
                .map(request -> request.line())
                .toList();
    }

    private static List<JsonNode> gallery(Http user) {
        return Json.items(user.get("/api/images?limit=100").ok().path("items")).toList();
    }

    private static boolean belongs(JsonNode picture, Sent one) {
        return picture.path("job").asText().equals(one.job.id());
    }
}
