package dev.easel.app.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.data.store.SearchText;
import dev.easel.testing.Child;
import dev.easel.testing.FakeBucket;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Postgres;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Prints ratios, and asserts only that the work was done. */
class StorageBenchmark {
    private static final int JOBS = 40;

    @Test
    void twoNodesAgainstOne() throws Exception {
        try (FakeBucket bucket = new FakeBucket();
                FakeEngines one = new FakeEngines();
                FakeEngines other = new FakeEngines()) {
            Map<String, String> cluster = RunningEasel.merged(
                    FakeBucket.settings(bucket.url(), "pictures/"),
                    Map.of("EASEL_DB_URL", Postgres.newDatabase(), "EASEL_SECRET_KEY", "shared"));
            Stream.of(one, other)
                    .forEach(engine -> engine.interception = request -> {
                        Thread.sleep(1000);
                        return true;
                    });
            try (RunningEasel first = new RunningEasel(RunningEasel.merged(cluster, one.settings()))) {
                seconds(first, 4);
                double alone = seconds(first, JOBS);
                try (RunningEasel ignored = new RunningEasel(RunningEasel.merged(cluster, other.settings()))) {
                    seconds(first, 8);
                    double together = seconds(first, JOBS);
                    System.out.printf(
                            "%s jobs: one node %.1f s, two nodes %.1f s, %.2f times the throughput%n",
                            JOBS, alone, together, alone / together);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"SQLite", "PostgreSQL"})
    void aGalleryPageAtTenTimesTheSize(String kind) throws Exception {
        Map<String, double[]> times = new LinkedHashMap<>();
        try (Database small = open(kind);
                Database large = open(kind)) {
            List<Gallery> galleries = List.of(filled(small, 10_000), filled(large, 100_000));
            // The two sizes take turns, so that neither gets the warmer JVM.
            for (int size : IntStream.range(0, 6).map(round -> round % 2).toArray()) {
                Gallery gallery = galleries.get(size);
                String middle = idOf(size == 0 ? 5000 : 50_000);
                Map<String, Supplier<Page<StoredImage>>> pages = new TreeMap<>(Map.of(
                        "first page", () -> gallery.list("me", Ids.NEWEST, 50),
                        "middle page", () -> gallery.list("me", middle, 50),
                        "search for a common word", () -> gallery.list("me", new Search("fox", ""), Ids.NEWEST, 50),
                        "search for a rare word",
                                () -> gallery.list("me", new Search("number7-", ""), Ids.NEWEST, 50)));
                pages.forEach(
                        (name, page) -> times.computeIfAbsent(name, any -> new double[2])[size] = medianMillis(page));
            }
        }
        times.forEach((name, millis) -> System.out.printf(
                "%s, %s: %.2f ms at 10,000, %.2f ms at 100,000, ratio %.2f%n",
                kind, name, millis[0], millis[1], millis[1] / millis[0]));
    }

    private static double seconds(RunningEasel node, int count) {
        long start = System.nanoTime();
        IntStream.range(0, count)
                .mapToObj(index -> Submitted.of(node.as("user" + index % 10), "img ge=f -p -a fox"))
                .toList()
                .forEach(Submitted::done);
        return (System.nanoTime() - start) / 1e9;
    }

    private static double medianMillis(Supplier<Page<StoredImage>> page) {
        return IntStream.range(0, 31)
                .mapToDouble(run -> {
                    long start = System.nanoTime();
                    assertThat(page.get().items()).isNotEmpty();
                    return (System.nanoTime() - start) / 1e6;
                })
                .sorted()
                .toArray()[15];
    }

    private static Database open(String kind) throws Exception {
        return Database.open(new Environment(Map.of(
                "EASEL_HOME",
                Child.scratch("gallery").toString(),
                "EASEL_DB_URL",
                kind.equals("SQLite") ? "" : Postgres.newDatabase())));
    }

    private static Gallery filled(Database database, int count) throws IOException {
        database.jdbi().useTransaction(handle -> {
            org.jdbi.v3.core.statement.PreparedBatch batch = handle.prepareBatch(
                    "INSERT INTO images (id, owner, chat, job, created, bytes, details, searched) VALUES (?, 'me', '', '', 0, 1, ?, ?)");
            for (int index = 0; index < count; index++) {
                ObjectNode details = Json.object()
                        .put("words", "a fox, number" + index + "-")
                        .put("prompt", "soft light ".repeat(30))
                        .put("repeat", "x".repeat(600));
                batch.add(idOf(index), details.toString(), SearchText.of(details, ""));
            }
            batch.execute();
        });
        if (database.isShared()) {
            // What autovacuum would have done while the gallery grew.
            database.jdbi().useHandle(handle -> handle.execute("ANALYZE images"));
        }
        return new Gallery(database, TestHomes.at(Child.scratch("gallery")), Clock.systemUTC());
    }

    private static String idOf(int index) {
        return "%032x".formatted(index);
    }
}
