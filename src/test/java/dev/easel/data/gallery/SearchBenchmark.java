package dev.easel.data.gallery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A search by embedding against one for a word, without the network's pass. {@code -Ddatabase=URL} takes an empty PostgreSQL. */
class SearchBenchmark {
    private static final int PICTURES = 100_000;
    private static final int EACH_SUBJECT = 50;
    private static final int RUNS = 101;

    @Test
    void aHundredThousandPictures(@TempDir Path home) {
        Environment environment = new Environment(
                Map.of("EASEL_HOME", home.toString(), "EASEL_DB_URL", System.getProperty("database", "")));
        try (Database database = Database.open(environment)) {
            Gallery gallery = new Gallery(database, environment, Clock.systemUTC());
            PictureEmbeddings embeddings = new PictureEmbeddings(database);
            fill(database, embeddings);
            List<float[]> queries = IntStream.range(0, RUNS)
                    .mapToObj(subject -> vector(-1, subject, -2 - subject))
                    .toList();
            int[] found = new int[RUNS];
            IntConsumer byEmbedding = run -> {
                List<String> ids = embeddings.nearest("me", queries.get(run)).stream()
                        .limit(100)
                        .map(PictureEmbeddings.Match::id)
                        .toList();
                gallery.among(
                        "me",
                        embeddings.besideExact(new Search("vixen", ""), ids).subList(0, EACH_SUBJECT));
                found[run] = (int) ids.stream()
                        .limit(10)
                        .filter(id -> Integer.parseInt(id, 16) / EACH_SUBJECT == run)
                        .count();
            };
            IntConsumer byWord = run -> assertThat(gallery.list("me", new Search("fox" + run + "-", ""), Ids.NEWEST, 50)
                            .items())
                    .hasSize(EACH_SUBJECT);
            System.out.printf("the first search: %.0f ms%n", millis(byEmbedding, 0));
            for (int round = 0; round < 3; round++) {
                compare("in memory", byWord, byEmbedding, found);
            }
            if (database.isShared()) {
                embeddings.prepare();
                for (int round = 0; round < 3; round++) {
                    compare("with pgvector, if it is installed", byWord, byEmbedding, found);
                }
            }
        }
    }

    private static void compare(String how, IntConsumer byWord, IntConsumer byEmbedding, int[] found) {
        double word = median(byWord);
        double embedding = median(byEmbedding);
        System.out.printf(
                "%s: a word %.1f ms, an embedding %.1f ms, ratio %.1f; %.1f of the first ten are right%n",
                how, word, embedding, embedding / word, IntStream.of(found).sum() / (double) RUNS);
    }

    private static double median(IntConsumer search) {
        return IntStream.range(0, RUNS)
                .mapToDouble(run -> millis(search, run))
                .sorted()
                .toArray()[RUNS / 2];
    }

    private static double millis(IntConsumer search, int run) {
        long start = System.nanoTime();
        search.accept(run);
        return (System.nanoTime() - start) / 1e6;
    }

    private static void fill(Database database, PictureEmbeddings embeddings) {
        database.jdbi().useTransaction(handle -> {
            for (int index = 0; index < PICTURES; index++) {
                String id = "%032x".formatted(index);
                String words = "a fox%s- in soft light".formatted(index / EACH_SUBJECT);
                handle.execute(
                        "INSERT INTO images (id, owner, chat, job, created, bytes, details, searched) VALUES (?, 'me', '', '', 0, 1, ?, ?)",
                        id,
                        Json.write(Map.of("words", words, "repeat", "x".repeat(900))),
                        words);
                embeddings.put(id, vector(Integer.MIN_VALUE, index / EACH_SUBJECT, PICTURES + index));
            }
        });
        if (database.isShared()) {
            database.jdbi().useHandle(handle -> handle.execute("ANALYZE"));
        }
    }

    /** As with SigLIP, a text and a picture of one subject have a cosine of about 0.2, and any two pictures one of 0.5. */
    private static float[] vector(int kind, int subject, int own) {
        List<Random> parts = List.of(new Random(kind), new Random(subject), new Random(own));
        double[] shares = {0.7, 0.45, 0.55};
        float[] vector = new float[SignsInMemory.BITS];
        for (int index = 0; index < vector.length; index++) {
            for (int part = 0; part < shares.length; part++) {
                vector[index] += (float) (shares[part] * (parts.get(part).nextFloat() - 0.5));
            }
        }
        return vector;
    }
}
