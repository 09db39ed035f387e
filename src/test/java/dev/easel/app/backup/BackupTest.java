package dev.easel.app.backup;

import static dev.easel.testing.TestHomes.at;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.base.home.HomeLock;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Remarks;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.job.Job;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lane;
import dev.easel.testing.FakeBucket;
import dev.easel.testing.Postgres;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackupTest {
    private static final byte[] PNG = TestPictures.png(80, 40);
    private static final byte[] SOURCE = "the pixels of a source".getBytes(ISO_8859_1);

    @TempDir
    Path folder;

    private Path old;
    private Path fresh;
    private Path file;
    private String picture;

    @BeforeEach
    void fill() throws IOException {
        old = folder.resolve("old");
        fresh = folder.resolve("new");
        file = folder.resolve("easel.zip");
        picture = add(at(old), "me");
        for (String name : List.of(
                "secret.key",
                "wildcards/animals.txt",
                "of-a-later-version/file",
                "models/own.safetensors",
                "cache/weights",
                "judge/clip")) {
            TestFiles.write(old.resolve(name), name);
        }
    }

    @Test
    void everyTableAndFileComesBackButForWhatCanBeDownloaded() throws IOException {
        Tables.of(old).useHandle(handle -> handle.execute("CREATE TABLE of_a_later_version AS SELECT 7 AS number"));

        assertThat(backUp(at(old))).contains("private", "--with-models");
        restore(fresh, false);

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");
        assertThat(Tables.rowsIn(fresh)).isEqualTo(Tables.rowsIn(old)).containsKey("of_a_later_version");
        assertThat(filesIn(fresh))
                .contains("secret.key", "wildcards/animals.txt", "of-a-later-version/file")
                .noneMatch(name -> name.matches("(models|cache|judge|\\.).*"));
        assertHasThePicture(picture);

        new Backup(at(old), true).write(file, true, count -> {});
        TestFiles.write(fresh.resolve("models/another"), "stays");
        restore(fresh, true);
        assertThat(filesIn(fresh)).contains("models/own.safetensors", "models/another");
    }

    @Test
    void postgresqlAndABucketComeBackAsASingleNodeThatRunsNoJobAgain() throws Exception {
        try (FakeBucket bucket = new FakeBucket()) {
            Environment cluster = new Environment(RunningEasel.merged(
                    FakeBucket.settings(bucket.url(), "pictures/"),
                    Map.of("EASEL_HOME", old.toString(), "EASEL_DB_URL", Postgres.newDatabase())));
            String shared = add(cluster, "me");
            Job job = new Job(Ids.next(), "me", "img ge=o fox", Job.Status.QUEUED, Instant.now());
            try (Database database = Database.open(cluster)) {
                JobScheduler scheduler = new JobScheduler(database, cluster, Clock.systemUTC());
                new JobStore(database).add(job, 9, handle -> scheduler.enqueue(handle, job.id(), "me", Lane.CLOUD));
                database.jdbi()
                        .useHandle(handle ->
                                handle.execute("INSERT INTO facts VALUES ('in force: retention_days', '30')"));
            }

            backUp(cluster);

            assertThat(restore(fresh, false)).contains("not run again: 1");
            assertHasThePicture(shared);
            Map<String, List<String>> rows = Tables.rowsIn(fresh);
            assertThat(rows.get("jobs")).singleElement().asString().contains(job.id(), "CANCELLED");
            assertThat(rows.get("scheduled_tasks")).isEmpty();
            assertThat(rows.get("facts")).noneMatch(fact -> fact.contains("retention_days"));
        }
    }

    @Test
    void aPictureThatIsDeletedDuringTheBackupLeavesNoRowWithoutAFile() throws IOException {
        String second = add(at(old), "me");
        try (Database database = Database.open(at(old))) {
            new Backup(at(old), false)
                    .write(file, false, count -> galleryOf(database, at(old)).delete("me", second));
        }

        restore(fresh, false);

        assertHasThePicture(picture);
    }

    @Test
    void aMissingFileIsNamedAndWithNoneFoundThereIsNoBackup() throws IOException {
        Files.move(old.resolve("images"), folder.resolve("elsewhere"));
        assertThatThrownBy(() -> backUp(at(old))).hasMessageContaining("EASEL_S3_");
        assertThat(file).doesNotExist();

        add(at(old), "me");

        assertThat(backUp(at(old))).contains("Warning", picture);
    }

    @Test
    void nothingIsOverwritten() throws IOException {
        backUp(at(old));
        String later = add(at(old), "me");
        TestFiles.write(fresh.resolve("wildcards/mine.txt"), "mine");

        assertThatThrownBy(() -> restore(old, false)).hasMessageContaining("--replace");
        assertThatThrownBy(() -> restore(fresh, false)).hasMessageContaining("`wildcards`");
        assertThatThrownBy(() -> new Backup(at(old), false).write(old.resolve("easel.db"), true, count -> {}))
                .hasMessageContaining("is no backup");
        assertThatThrownBy(() -> backUp(at(old))).hasMessageContaining("earlier backup");
        restore(old, true);

        assertThat(filesIn(old))
                .filteredOn(name -> name.endsWith(later + ".png"))
                .singleElement()
                .asString()
                .startsWith("replaced-");
        assertThat(Tables.rowsIn(old).get("images")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cut short", "a changed byte", "a name that leaves the home", "a newer version"})
    void aBadBackupChangesNothing(String flaw) throws IOException {
        if (flaw.equals("a newer version")) {
            Tables.of(old)
                    .useHandle(
                            handle -> handle.execute(
                                    "INSERT INTO flyway_schema_history VALUES (999, '999', 'later', 'SQL', 'V999__later.sql', 0, '', '2030-01-01 00:00:00.000', 0, 1)"));
        }
        backUp(at(old));
        byte[] bytes = Files.readAllBytes(file);
        switch (flaw) {
            case "cut short" -> Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
            case "a changed byte" ->
                Files.writeString(file, new String(bytes, ISO_8859_1).replace("pixels of", "pixies of"), ISO_8859_1);
            case "a name that leaves the home" -> {
                try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
                    for (String name : List.of(Archive.MANIFEST, "easel.db", "../../outside")) {
                        zip.putNextEntry(new ZipEntry(name));
                    }
                }
            }
            default -> {}
        }
        new HomeLock(at(old).home()).close();
        List<String> before = filesIn(folder);

        assertThatThrownBy(() -> restore(old, true)).hasMessageContaining("Nothing was changed");

        assertThat(filesIn(folder)).isEqualTo(before);
    }

    @Test
    void theLimitsInTheInstallationsOwnFileHoldAfterARestore() throws IOException {
        TestFiles.write(folder.resolve("checkout/admin.yaml"), "daily_cloud_images: 3");
        backUp(new Environment(Map.of(
                "EASEL_HOME",
                old.toString(),
                "EASEL_VALVES_DIR",
                folder.resolve("checkout").toString())));

        restore(fresh, false);

        assertThat(fresh.resolve("valves/admin.yaml")).hasContent("daily_cloud_images: 3");
    }

    @Test
    void anExportHoldsOneUsersPicturesWithTheirDetailsAndSources() throws IOException {
        String hers = add(at(old), "id-7");
        try (Database database = Database.open(at(old))) {
            new People(database).note("id-7", new People.Profile("Zoë", null, null, ""));
        }

        new Export(at(old)).write("zoë", fresh, count -> {});

        List<String> files = filesIn(fresh);
        assertThat(files)
                .map(name -> name.replaceFirst("\\d{4}-\\d\\d-\\d\\d-a-fox-" + hers, ""))
                .containsExactly("-source.zip", ".json", ".png");
        assertThat(fresh.resolve(files.get(2))).hasBinaryContent(PNG);
        assertThat(Json.parse(Files.readAllBytes(fresh.resolve(files.get(1))))
                        .path("notes")
                        .asText())
                .isEqualTo("birthday");
        assertThatThrownBy(() -> new Export(at(old)).write("nobody", fresh, count -> {}))
                .hasMessageContaining("`id-7` (`Zoë`), `me`");
    }

    private void assertHasThePicture(String id) {
        try (Database database = Database.open(at(fresh))) {
            Gallery gallery = galleryOf(database, at(fresh));
            List<StoredImage> found =
                    gallery.list("me", new Search("birthday", ""), "", 9).items();
            assertThat(found).extracting(StoredImage::id).containsExactly(id);
            assertThat(gallery.png(id)).isEqualTo(PNG);
            assertThat(gallery.source(found.get(0))).contains(SOURCE);
        }
    }

    private static String add(Environment environment, String owner) {
        try (Database database = Database.open(environment)) {
            Gallery gallery = galleryOf(database, environment);
            gallery.check();
            String id = gallery.add(
                            new Caller(owner, false, "", "", Map.of()),
                            "job",
                            PNG,
                            Optional.of(SOURCE),
                            Json.object().put("words", "../a fox"),
                            (transaction, any) -> {})
                    .id();
            return gallery.remark(owner, id, any -> new Remarks(List.of(), "birthday"))
                    .id();
        }
    }

    private static Gallery galleryOf(Database database, Environment environment) {
        return new Gallery(database, environment, Clock.systemUTC());
    }

    private String backUp(Environment environment) throws IOException {
        return String.join("\n", new Backup(environment, false).write(file, false, count -> {}));
    }

    private String restore(Path home, boolean replace) throws IOException {
        return String.join("\n", new Restore(at(home), replace).read(file, count -> {}));
    }

    private static List<String> filesIn(Path root) throws IOException {
        return TestFiles.under(root).stream()
                .map(file -> root.relativize(file).toString())
                .sorted()
                .toList();
    }
}
