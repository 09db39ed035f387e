package dev.easel.job.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.library.Library;
import dev.easel.backend.vision.Embedder;
import dev.easel.backend.vision.SmallNetworks;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.PictureEmbeddings;
import dev.easel.data.gallery.Remarks;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.job.Job;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lane;
import dev.easel.job.search.PictureSearch.Found;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.OnEachDatabase;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyJudge;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The network's weights are random, so a picture is made to show a text by being given an embedding near the text's. */
class PictureSearchTest extends OnEachDatabase {
    private static final byte[] PNG = TestPictures.png(24, 16);
    private static final Search FOX = new Search("fox", "");

    @AutoClose
    private static Worker worker;

    private static Embedder embedder;
    private static float[] fox;

    private final Random random = new Random(1);
    private Gallery gallery;
    private PictureEmbeddings embeddings;
    private JobScheduler scheduler;
    private Indexer indexer;
    private PictureSearch search;

    @BeforeAll
    static void startWorker(@TempDir Path models) throws IOException {
        Environment own = TestHomes.offline(models);
        TinyJudge.writeSigLip(models.resolve("judge/siglip"));
        worker = new Worker(own);
        embedder = new Embedder(new SmallNetworks(new Library(own), new ValveFiles(own), worker));
        fox = embedder.embed("fox", new RecordedProgress()).values();
    }

    @BeforeEach
    void wire() {
        gallery = new Gallery(database, environment, Clock.systemUTC());
        embeddings = new PictureEmbeddings(database);
        scheduler = new JobScheduler(database, environment, Clock.systemUTC());
        // An hour on, every picture is an older one.
        indexer = new Indexer(
                gallery, embeddings, embedder, scheduler, Clock.offset(Clock.systemUTC(), Duration.ofHours(1)));
        search = new PictureSearch(gallery, embeddings, embedder, indexer);
    }

    private String add(String owner, String words, byte[] png) {
        return gallery.add(
                        new Caller(owner, false, "", "", Map.of()),
                        "job",
                        png,
                        Json.object().put("words", words))
                .id();
    }

    /** @param cosine about that with "fox" */
    private String add(String owner, String words, double cosine) {
        String id = add(owner, words, PNG);
        double noise = Math.sqrt((1 - cosine * cosine) / fox.length);
        float[] vector = new float[fox.length];
        for (int index = 0; index < vector.length; index++) {
            vector[index] = (float) (cosine * fox[index] + noise * random.nextGaussian());
        }
        embeddings.put(id, vector);
        return id;
    }

    private List<String> all(Search wanted, int limit) {
        List<String> ids = new ArrayList<>();
        for (String cursor = ""; cursor != null; ) {
            Page<Found> page = search.find("me", wanted, cursor, limit);
            assertThat(page.items()).hasSizeLessThanOrEqualTo(limit);
            page.items().forEach(found -> ids.add(found.image().id()));
            cursor = page.next();
        }
        return ids;
    }

    @Test
    void exactMatchesComeFirstAndNoPictureTwiceHoweverItIsPaged() {
        String namedOnly = add("me", "a fox", 0);
        String both = add("me", "a red fox", 0.9);
        String best = add("me", "an upload", 0.98);
        String good = add("me", "an edit", 0.8);
        add("me", "a house", 0.1);
        add("someone else", "an upload", 1);

        for (int limit = 1; limit <= 5; limit++) {
            assertThat(all(FOX, limit)).containsExactly(both, namedOnly, best, good);
        }
        assertThat(search.find("me", FOX, "", 3).items())
                .extracting(found -> found.likeness() != null)
                .containsExactly(false, false, true);
        assertThatThrownBy(() -> search.find("me", FOX, "alike_-1", 3)).hasMessageContaining("`cursor` takes");
    }

    @Test
    void whatShowsNothingOfTheKindIsNotFound() {
        add("me", "a house", -0.5);

        assertThat(all(FOX, 10)).isEmpty();
    }

    @Test
    void aTagNarrowsThoseThatLookAlikeToo() {
        add("me", "one", 0.95);
        String tagged = add("me", "two", 0.9);
        gallery.remark("me", tagged, old -> new Remarks(List.of("card"), ""));

        assertThat(all(new Search("fox", "card"), 10)).containsExactly(tagged);
    }

    @Test
    void aDeletedPicturesEmbeddingIsErasedAndCrowdsNoneOut() {
        String stays = add("me", "the last", 0.7);
        List<String> nearer =
                IntStream.range(0, 410).mapToObj(any -> add("me", "one", 0.99)).toList();
        assertThat(all(FOX, 200)).hasSize(100).doesNotContain(stays);

        nearer.forEach(id -> gallery.delete("me", id));
        embeddings.put(nearer.get(0), fox);

        assertThat(database.texts("SELECT id FROM embeddings")).containsExactly(stays);
        assertThat(all(FOX, 200)).containsExactly(stays);
    }

    @Test
    void moreLikeThisNeedsNoWaitForTheIndexAndLeavesThePictureOut() {
        String twin = add("me", "one", PNG);
        add("someone else", "one", PNG);
        indexer.tend();
        StoredImage fresh = gallery.get("me", add("me", "two", PNG));

        assertThat(search.like(fresh, Search.ALL, "", 10).items())
                .singleElement()
                .isEqualTo(new Found(gallery.get("me", twin), 1.0));
    }

    @Test
    void olderPicturesAreIndexedOnlyWhileNoJobWaitsAndPastADamagedOne() {
        String older = add("me", "one", PNG);
        String damaged = add("me", "two", new byte[] {1, 2, 3});
        Job job = new Job(Ids.next(), "me", "img a fox", Job.Status.QUEUED, Instant.now());
        JobStore jobs = new JobStore(database);
        jobs.add(job, 1, handle -> scheduler.enqueue(handle, job.id(), "me", Lane.GPU));

        indexer.tend();
        assertThat(embeddings.hasAny("me")).isFalse();

        database.jdbi().useTransaction(handle -> JobStore.endAll(handle, JobEvent.of(JobEvent.Type.CANCELLED, "", "")));
        indexer.tend();
        assertThat(embeddings.of("me", older)).isPresent();
        assertThat(embeddings.of("me", damaged)).isEmpty();
        assertThat(embeddings.missing("", Ids.NEWEST, 10)).isEmpty();
    }
}
