package dev.easel.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Remarks;
import dev.easel.data.gallery.Retention;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.SortOrder;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Sessions;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.job.prompt.Draft;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lane;
import dev.easel.job.queue.Lease;
import dev.easel.job.queue.Postponed;
import dev.easel.job.queue.ProgressPruner;
import dev.easel.job.retention.PromptEraser;
import dev.easel.testing.Background;
import dev.easel.testing.OnEachDatabase;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The gallery and the queue, on each database. */
class StorageTest extends OnEachDatabase {
    private static final byte[] PNG = TestPictures.png(800, 400);

    private Gallery gallery;
    private JobStore jobs;
    private JobScheduler scheduler;

    @BeforeEach
    void open() {
        gallery = new Gallery(database, environment, Clock.systemUTC());
        jobs = new JobStore(database);
        scheduler = newScheduler();
    }

    @Test
    void pagesGoFromNewestToOldestAndHoldOnlyTheOwners() {
        List<String> mine =
                Stream.of("a", "b", "c").map(words -> add("me", words)).toList();
        String theirs = add("them", "d");

        Page<StoredImage> first = gallery.list("me", Ids.NEWEST, 2);
        Page<StoredImage> second = gallery.list("me", first.next(), 2);

        assertThat(first.items()).extracting(StoredImage::id).containsExactly(mine.get(2), mine.get(1));
        assertThat(second.items()).extracting(StoredImage::id).containsExactly(mine.get(0));
        assertThat(second.next()).isNull();
        assertThatThrownBy(() -> gallery.remark("me", theirs, old -> old)).hasMessageContaining("no such picture");
        assertThat(gallery.delete("me", theirs)).isFalse();
        assertThat(gallery.png(theirs)).isEqualTo(PNG);
    }

    @Test
    void aSearchIgnoresCaseAndAccentsAndTakesWildcardsAsLetters() {
        add("me", "Café ЛИСА");
        add("me", "100% fox_cub");
        add("them", "café");
        gallery.remark("me", add("me", "東京の狐"), old -> new Remarks(List.of("Red  Panda", "red panda"), "for Zoë\0"));

        assertThat(found("лиса CAFE", "")).containsExactly("Café ЛИСА");
        assertThat(found("%", "")).containsExactly("100% fox_cub");
        assertThat(found("_", "")).containsExactly("100% fox_cub");
        assertThat(found("狐 zoe", "RED panda")).containsExactly("東京の狐");
        assertThat(found("", "red")).isEmpty();
        assertThat(found("'; --\0", "")).isEmpty();
    }

    @Test
    void aSearchFindsPartsOfWordsAndFollowsChanges() {
        String id = add("me", "a \"lighthouse\" 東京の狐 OR NEAR(x)");
        add("them", "lighthouse");
        for (String words : List.of("ghthou", "\"light", "京の狐", "or near(x)", "a house\"")) {
            assertThat(found(words, "")).as(words).hasSize(1);
        }

        gallery.remark("me", id, old -> new Remarks(List.of(), "birthday"));
        assertThat(found("birthday lighthouse", "")).hasSize(1);
        gallery.remark("me", id, old -> new Remarks(List.of(), "wedding"));
        assertThat(found("birthday", "")).isEmpty();
        gallery.delete("me", id);
        add("me", "an owl");
        assertThat(found("wedding", "")).isEmpty();
        assertThat(found("owl", "")).containsExactly("an owl");
    }

    @Test
    void theIndexKeepsNoLettersOfADeletedPicture() {
        assumeTrue(!database.isShared(), "PostgreSQL keeps dead rows until it vacuums");
        Supplier<String> index = () -> database.jdbi()
                .withHandle(handle -> handle.select("SELECT group_concat(hex(block)) FROM image_search_data")
                        .mapTo(String.class)
                        .one());
        String letters = HexFormat.of().withUpperCase().formatHex("жюэ".getBytes(UTF_8));
        add("me", "an owl");
        String id = add("me", "жюэ");
        assertThat(index.get()).contains(letters);

        gallery.delete("me", id);

        assertThat(index.get()).doesNotContain(letters);
    }

    @Test
    void picturesAreSortedAndFilteredByScorePageByPage() {
        add("me", "none");
        for (String words : List.of("70a", "0", "100", "70b")) {
            ObjectNode details = Json.object().put("words", words);
            details.putObject("audit").put("score", Integer.parseInt(words.replaceAll("\\D", "")));
            gallery.updateDetails("me", add("me", words), details);
        }

        assertThat(paged(new Search("", "", -1, 100, SortOrder.BEST)))
                .containsExactly("100", "70b", "70a", "0", "none");
        assertThat(paged(new Search("", "", -1, 100, SortOrder.WORST))).containsExactly("0", "70a", "70b", "100");
        assertThat(paged(new Search("", "", 70, 99, SortOrder.NEWEST))).containsExactly("70b", "70a");
        assertThat(paged(new Search("", "", -1, 39, SortOrder.NEWEST))).containsExactly("0");
    }

    private List<String> paged(Search search) {
        return Stream.iterate(
                        gallery.list("me", search, "", 2),
                        Objects::nonNull,
                        page -> page.next() == null ? null : gallery.list("me", search, page.next(), 2))
                .flatMap(page -> page.items().stream())
                .map(image -> image.details().path("words").asText())
                .toList();
    }

    @Test
    void deletingAPictureTakesItsFilesToo() throws IOException {
        String id = add("me", "fox");
        assertThat(Pictures.decode(gallery.thumbnail(id)).getHeight()).isEqualTo(192);

        assertThat(gallery.delete("me", id)).isTrue();

        assertThat(files()).isEmpty();
    }

    @Test
    void aFileWhoseRowWasNeverWrittenIsSweptUpAtTheNextStart() throws IOException {
        String kept = add("me", "kept");
        assertThatThrownBy(() -> gallery.add(Caller.NOBODY, "job", PNG, Json.object(), (transaction, id) -> {
                    throw new IllegalStateException("dies here");
                }))
                .hasMessage("dies here");
        assertThat(files()).hasSize(2);

        new Gallery(database, environment, Clock.offset(Clock.systemUTC(), Duration.ofSeconds(1))).sweep();

        assertThat(files()).containsExactly(kept + ".png");
    }

    @Test
    void retentionTakesTheOldestAndOnlyTheOwners() {
        List<String> mine =
                Stream.of("a", "b", "c").map(words -> add("me", words)).toList();
        add("them", "d");
        gallery.add(new Caller("busy", false, "", "", Map.of()), enqueue("busy"), PNG, Json.object());
        Retention retention = new Retention(database, jobs);

        assertThat(retention.beyond("busy", 1, "", 9))
                .as("Its job is unfinished")
                .isEmpty();
        assertThat(retention.beyond("me", 1, "job", 9)).isEmpty();
        assertThat(retention.beyond("me", 2L * PNG.length, "another job", 9)).containsExactly(mine.get(0));
        assertThat(retention.olderThan("me", Instant.now().minusSeconds(3600), 9))
                .isEmpty();
        assertThat(retention.olderThan("me", Instant.now().plusSeconds(1), 9)).isEqualTo(mine);
    }

    @Test
    void theCapHoldsWhenJobsComeAtOnce() {
        List<CompletableFuture<Boolean>> added = Stream.generate(
                        () -> Background.start(() -> jobs.add(job("me"), 3, handle -> {})))
                .limit(12)
                .toList();

        assertThat(added.stream().filter(CompletableFuture::join)).hasSize(3);
    }

    @Test
    void everyonesFirstJobComesBeforeAnyonesSecond() {
        List<String> ids =
                Stream.of("busy", "busy", "busy", "other").map(this::enqueue).toList();
        scheduler.cancel(
                ids.get(1), handle -> JobStore.append(handle, ids.get(1), JobEvent.failure(Cancellation.exception())));

        assertThat(scheduler.places()).isEqualTo(Map.of(ids.get(0), 1, ids.get(3), 2, ids.get(2), 3));
        assertThat(jobs.events(ids.get(1), 0)).extracting(JobEvent::type).containsExactly(JobEvent.Type.CANCELLED);
    }

    @Test
    void aRunThatWasTakenForDeadCanWriteNothingAndItsSuccessorFindsItsSteps() throws InterruptedException {
        String id = enqueue("me");
        BlockingQueue<Lease> leases = new LinkedBlockingQueue<>();
        Consumer<Lease> hold = lease -> {
            leases.add(lease);
            await().forever().until(lease::isPostponed);
        };
        List<JobScheduler> lives = List.of(newScheduler(), newScheduler());
        lives.get(0).start(hold);
        Lease first = leases.take();
        first.journal().save("picture", "drawn");

        lives.get(1).start(hold);
        Lease second = leases.take();

        assertThatThrownBy(() -> first.journal().save("picture", "drawn twice")).isInstanceOf(Postponed.class);
        assertThat(second.journal().find("picture", String.class)).contains("drawn");
        assertThat(second.crashes()).isEqualTo(1);
        second.write(handle -> JobStore.append(handle, id, JobEvent.of(JobEvent.Type.DONE, "", "")));
        assertThatThrownBy(() -> second.journal().save("late", true)).isInstanceOf(Postponed.class);
        lives.forEach(JobScheduler::stop);
        assertThat(jobs.get("me", id).status()).isEqualTo(Job.Status.DONE);
    }

    @Test
    void aDeletedPicturesWordsGoOnceItsJobHasEnded() {
        String job = enqueue("me");
        Caller me = new Caller("me", false, "chat", "", Map.of());
        String picture = gallery.add(me, job, PNG, Json.object().put("prompt", "a \"red\" fox"))
                .id();
        Drafts drafts = new Drafts(database);
        drafts.save("me", "chat", job, draft("a \"red\" fox"));
        drafts.save("me", "other chat", draft("an owl"));
        tell(job, JobEvent.Type.CITATION, "a fox");
        PromptEraser eraser = new PromptEraser(database, jobs);

        gallery.delete("me", picture);
        eraser.erasePending();
        tell(job, JobEvent.Type.CANCELLED, "Cancelled.");
        eraser.erasePending();

        assertThat(jobs.get("me", job).command()).isEmpty();
        assertThat(jobs.events(job)).extracting(JobEvent::text).containsExactly("Cancelled.");
        assertThat(List.of(drafts.find("me", "chat"), drafts.ofJob("me", job))).containsOnly(Optional.empty());
        assertThat(drafts.find("me", "other chat")).isPresent();
    }

    @Test
    void progressGoesSoonAfterItsJobAndPromptsGoWithAge() {
        String ended = enqueue("me");
        String waiting = enqueue("me");
        Stream.of(ended, waiting).forEach(job -> tell(job, JobEvent.Type.STATUS, "Drawing"));
        tell(ended, JobEvent.Type.CANCELLED, "Cancelled.");
        Drafts drafts = new Drafts(database);
        drafts.save("me", "chat", ended, draft("a fox"));
        ProgressPruner pruner = new ProgressPruner(database);

        pruner.prune();
        assertThat(jobs.events(ended)).hasSize(2);
        pruner.prune();
        jobs.deleteSomeBefore(Instant.now().minusSeconds(3600));
        drafts.deleteSomeBefore(Instant.now().minusSeconds(3600));

        assertThat(jobs.events(ended)).extracting(JobEvent::text).containsExactly("Cancelled.");
        assertThat(drafts.find("me", "chat")).isPresent();

        jobs.deleteSomeBefore(Instant.now().plusSeconds(1));
        drafts.deleteSomeBefore(Instant.now().plusSeconds(1));

        assertThatThrownBy(() -> jobs.get("me", ended)).hasMessageContaining("no such job");
        assertThat(List.of(drafts.find("me", "chat"), drafts.ofJob("me", ended)))
                .containsOnly(Optional.empty());
        assertThat(jobs.events(waiting)).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"new service key, secret", "service key, new secret"})
    void sessionsOutliveARestartButNotAChangeOfKeys(String serviceKey, String secretKey) {
        Sessions sessions = sessions("service key", "secret");
        String link = sessions.pathOf(sessions.newLink(new Caller("me", false, "", "", Map.of())));
        String token = sessions.redeem(link.replaceFirst(".*=", "")).orElseThrow();

        assertThat(sessions("service key", "secret").callerOf(token)).isPresent();
        assertThat(sessions(serviceKey, secretKey).callerOf(token)).isEmpty();
        assertThat(sessions("service key", "secret").callerOf(token)).isEmpty();
    }

    private Sessions sessions(String serviceKey, String secretKey) {
        Environment keyed =
                new Environment(Map.of("EASEL_HOME", home.toString(), "EASEL_API_KEY", serviceKey + " of the tests"));
        return new Sessions(database, keyed, new Secrets(secretKey), Clock.systemUTC());
    }

    private void tell(String job, JobEvent.Type type, String text) {
        database.jdbi().useHandle(handle -> JobStore.append(handle, job, JobEvent.of(type, "", text)));
    }

    private static Draft draft(String prompt) {
        return new Draft(prompt, prompt, "", false, "", Map.of());
    }

    private JobScheduler newScheduler() {
        return new JobScheduler(database, environment, Clock.systemUTC());
    }

    private String enqueue(String owner) {
        Job job = job(owner);
        jobs.add(job, 9, handle -> scheduler.enqueue(handle, job.id(), owner, Lane.GPU));
        return job.id();
    }

    private static Job job(String owner) {
        return new Job(Ids.next(), owner, "img \0fox", Job.Status.QUEUED, Instant.now());
    }

    private String add(String owner, String words) {
        return gallery.add(
                        new Caller(owner, false, "", "", Map.of()),
                        "job",
                        PNG,
                        Json.object().put("words", words))
                .id();
    }

    private List<String> found(String words, String tag) {
        return gallery.list("me", new Search(words, tag), Ids.NEWEST, 9).items().stream()
                .map(image -> image.details().path("words").asText())
                .toList();
    }

    private List<String> files() throws IOException {
        return TestFiles.under(home.resolve("images")).stream()
                .map(file -> file.getFileName().toString())
                .toList();
    }
}
