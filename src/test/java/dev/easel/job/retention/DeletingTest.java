package dev.easel.job.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.CopyEraser;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Remarks;
import dev.easel.data.gallery.Retention;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.Sheets;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.data.store.Ids;
import dev.easel.job.JobEvent;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.queue.JobStore;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.ValveStore;
import dev.easel.testing.OnEachDatabase;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jdbi.v3.core.spi.JdbiPlugin;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sqlite.ProgressHandler;
import org.sqlite.SQLiteConnection;

/** What goes, what stays and what it costs, on each database. The policy's clock is 100 days ahead. */
class DeletingTest extends OnEachDatabase {
    private static final int RED = 0xFFFF0000;
    private static final int BLUE = 0xFF0000FF;
    private static final Caller ME = new Caller("me", false, "", "", Map.of());

    private Gallery gallery;
    private Sheets sheets;
    private CopyEraser copies;
    private ValveService valves;
    private JobStore jobs;
    private Retention retention;
    private Limits limits;
    private RetentionPolicy policy;

    @BeforeEach
    void restart() {
        Clock later = Clock.offset(Clock.systemUTC(), Duration.ofDays(100));
        ValveStore store = new ValveStore(database, new Secrets("secret"));
        jobs = new JobStore(database);
        retention = new Retention(database, jobs);
        gallery = new Gallery(database, environment, Clock.systemUTC());
        sheets = new Sheets(gallery);
        copies = new CopyEraser(database, gallery, sheets);
        ValveFiles files = new ValveFiles(environment);
        valves = new ValveService(environment, files, store, new GroupValves(store, files, new People(database)));
        limits = new Limits(database, valves, retention, later);
        policy = new RetentionPolicy(limits, gallery, retention, jobs, new Drafts(database), later);
    }

    @ParameterizedTest
    @ValueSource(strings = {"page", "file", "environment"})
    void aSettingThatWouldDeleteMuchWaitsForItsOwnValueToBeConfirmed(String route) throws IOException {
        List<String> ids = addMany(3);
        switch (route) {
            case "page" -> valves.saveForServer(Map.of("retention_days", "30"));
            case "file" -> TestFiles.write(home.resolve("valves/admin.yaml"), "retention_days: 30");
            default ->
                environment = new Environment(Map.of("EASEL_HOME", home.toString(), "EASEL_RETENTION_DAYS", "30"));
        }
        restart();

        policy.tend();
        assertThatThrownBy(() -> policy.confirm(Map.of("retention_days", "300")))
                .hasMessageContaining("is set to 30,");
        policy.tend();

        assertThat(left()).isEqualTo(ids);
        assertThat(limits.notices().get("retention_days")).contains("3 of the 3", "`img:confirm retention_days=30`");

        policy.confirm(Map.of("retention_days", "30"));
        restart();
        policy.tend();

        assertThat(left()).isEmpty();
        assertThat(limits.notices()).isEmpty();
    }

    @Test
    void aTenthGoesUnaskedAndTheEarlierValueHoldsWhileALowerOneWaits() {
        List<String> ids = addMany(10);
        valves.saveForServer(Map.of("max_storage_mb", "9"));
        assertThat(policy.keepWithinCap("me", "job 9").map(JobEvent::text).orElseThrow())
                .contains("oldest one was");

        valves.saveForServer(Map.of("max_storage_mb", "8"));
        assertThat(limits.notices().get("max_storage_mb")).contains("1 of the 9", "9 holds meanwhile");
        String newest = weighed(add("new", "fox", RED));
        policy.keepWithinCap("me", "new");

        assertThat(left()).hasSize(9).startsWith(ids.get(2)).endsWith(newest);
        valves.saveForServer(Map.of("max_storage_mb", ""));
        assertThat(limits.notices()).isEmpty();
        valves.saveForServer(Map.of("max_storage_mb", "8"));
        assertThat(limits.notices()).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"retention_days", "max_storage_mb"})
    void aTagOrANoteKeepsAPictureAndThoseOnItsSheet(String valve) {
        List<String> ids = addMany(4);
        String member = add("sweep", "fox", RED);
        String sheet = addSheet(List.of(member));
        gallery.remark("me", ids.get(0), old -> new Remarks(List.of("keep"), ""));
        gallery.remark("me", ids.get(1), old -> new Remarks(List.of(), "for the card"));
        gallery.remark("me", ids.get(2), old -> new Remarks(List.of("keep"), ""));
        gallery.remark("me", ids.get(2), old -> Remarks.NONE);
        gallery.remark("me", sheet, old -> new Remarks(List.of("keep"), ""));
        String newest = add("last", "owl", RED);
        gallery.remark("me", newest, old -> new Remarks(List.of("keep"), ""));

        valves.saveForServer(Map.of(valve, "0.5"));
        policy.confirm(Map.of(valve, "0.5"));
        policy.tend();

        assertThat(left()).containsExactly(ids.get(0), ids.get(1), member, sheet, newest);
        assertThat(gallery.deleteUnmarked("me", ids.get(0))).isFalse();
    }

    @Test
    void aLongTrimLeavesTheJobAndSparesItsPictures() {
        valves.saveForServer(Map.of("max_storage_mb", "0.5"));
        limits.notices();
        List<String> ids = addMany(21);

        assertThat(policy.keepWithinCap("me", "job 20").orElseThrow().text()).contains("20 are being deleted");
        assertThat(left()).isEqualTo(ids);
        policy.tend();

        assertThat(left()).containsExactly(ids.get(20));
    }

    @Test
    void aDeletedPictureLeavesItsSheetWhichGoesWithTheLast() {
        List<String> ids = List.of(add("sweep", "red fox", RED), add("sweep", "blue fox", BLUE));
        String sheet = addSheet(ids);
        byte[] thumbnail = gallery.thumbnail(sheet);
        assertThat(coloursOf(sheet)).contains(RED, BLUE);

        gallery.delete("me", ids.get(0));
        copies.erase(ids.get(0));

        assertThat(coloursOf(sheet)).contains(BLUE).doesNotContain(RED);
        assertThat(gallery.thumbnail(sheet)).isNotEqualTo(thumbnail);
        assertThat(gallery.get("me", sheet).bytes()).isEqualTo(gallery.png(sheet).length);
        assertThat(gallery.list("me", new Search("red", ""), "", 9).items()).isEmpty();

        gallery.delete("me", ids.get(1));
        copies.erasePending();

        assertThat(left()).isEmpty();
    }

    @Test
    void aDeletedPictureIsNoEditsSourceEvenIfTheEditWasUnderWay() throws IOException {
        String original = add("job", "fox", RED);
        String earlier = addEdit(original);
        String other = addEdit(earlier);

        gallery.delete("me", original);
        String later = addEdit(original);
        copies.erasePending();
        gallery.updateDetails("me", later, Json.object().put(StoredImage.MADE_FROM, original));

        assertThat(List.of(earlier, later))
                .noneMatch(id -> gallery.get("me", id).hasSource());
        assertThat(TestFiles.under(home.resolve("images")))
                .map(file -> file.getFileName().toString())
                .filteredOn(name -> name.endsWith(".zip"))
                .containsExactly(other + ".zip");
        assertThat(retention.bytesOf("me")).isEqualTo(3L * gallery.png(later).length + 7);
    }

    @Test
    void betweenSweepsThePolicyDoesNotReadTheDatabase() {
        valves.saveForServer(Map.of("max_storage_mb", "9", "retention_days", "300"));
        policy.tend();
        database.close();

        assertThatCode(policy::tend).doesNotThrowAnyException();
    }

    @Test
    void deletingAndErasingTakeNoMoreStepsInALargeGallery() {
        assumeTrue(!database.isShared(), "It counts the steps of SQLite's machine");
        AtomicLong steps = new AtomicLong();
        database.jdbi().installPlugin(new JdbiPlugin() {
            @Override
            public Connection customizeConnection(Connection connection) throws SQLException {
                ProgressHandler.setHandler(connection.unwrap(SQLiteConnection.class), 1, new ProgressHandler() {
                    @Override
                    protected int progress() {
                        steps.incrementAndGet();
                        return 0;
                    }
                });
                return connection;
            }
        });
        int others = 20_000;
        List<String> ids = addMany(5);
        database.jdbi()
                .useTransaction(handle -> List.of(
                                "INSERT INTO images (id, owner, chat, job, created, bytes, details) SELECT 'f' || i, 'me', '', i, 0, 1, '{}' FROM n",
                                "INSERT INTO jobs (id, owner, command, status, created, lane) SELECT i, 'me', 'img fox', 'DONE', 0, 'GPU' FROM n",
                                "INSERT INTO job_drafts (job, owner, draft) SELECT i, 'me', '{}' FROM n",
                                "INSERT INTO drafts (owner, chat, draft) SELECT 'me', i, '{}' FROM n")
                        .forEach(insert -> handle.execute(
                                "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) "
                                        + insert,
                                others)));
        steps.set(0);

        retention
                .olderThan("me", Clock.systemUTC().instant().plusSeconds(1), 100)
                .forEach(id -> gallery.deleteUnmarked("me", id));
        copies.erasePending();
        new PromptEraser(database, jobs).erasePending();

        assertThat(steps.get()).as("A single scan takes several for each row").isBetween(1L, (long) others);
        assertThat(ids).noneMatch(id -> gallery.has("me", id));
    }

    /** Of a megabyte each, as the table has it, and each from a job of its own. */
    private List<String> addMany(int count) {
        return IntStream.range(0, count)
                .mapToObj(index -> weighed(add("job " + index, "fox " + index, RED)))
                .toList();
    }

    private String weighed(String id) {
        database.jdbi().useHandle(handle -> handle.execute("UPDATE images SET bytes = 1000000 WHERE id = ?", id));
        return id;
    }

    private String add(String job, String words, int colour) {
        ObjectNode details =
                Json.object().put("command", "img fox").put("words", words).put("prompt", words);
        return gallery.add(ME, job, png(colour), details).id();
    }

    private String addSheet(List<String> pictures) {
        ObjectNode details = Sheets.detailsOf(pictures, 2, Optional.empty()).put("prompt", "{!red|blue} fox");
        return gallery.add(ME, "sweep", Pictures.png(sheets.draw("me", details).picture()), details)
                .id();
    }

    private String addEdit(String original) {
        ObjectNode details = Json.object().put(StoredImage.MADE_FROM, original);
        return gallery.add(ME, Ids.next(), png(BLUE), Optional.of(new byte[7]), details, (transaction, id) -> {})
                .id();
    }

    private static byte[] png(int colour) {
        return Pictures.png(TestPictures.painted(32, 32, (x, y) -> colour));
    }

    private int[] coloursOf(String id) {
        BufferedImage picture = Pictures.decode(gallery.png(id));
        return IntStream.of(picture.getRGB(0, 0, picture.getWidth(), picture.getHeight(), null, 0, picture.getWidth()))
                .distinct()
                .toArray();
    }

    /** Oldest first. */
    private List<String> left() {
        return gallery.list("me", Ids.NEWEST, 99).items().stream()
                .map(StoredImage::id)
                .sorted()
                .toList();
    }
}
