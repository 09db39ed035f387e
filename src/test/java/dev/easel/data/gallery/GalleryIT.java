package dev.easel.data.gallery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.auth0.jwt.JWT;
import com.auth0.jwt.algorithms.Algorithm;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.backup.Tables;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeModel;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GalleryIT extends ServiceTest {
    private static final String JWT_SECRET = "shared-with-open-webui";

    @BeforeAll
    static void start() throws IOException {
        startOwn("llm:", Map.of("EASEL_USER_JWT_SECRET", JWT_SECRET));
    }

    @Test
    void picturesOlderThanTheRetentionGoOnceAnAdminHasConfirmedIt() throws Exception {
        Http user = easel.as("forgetful");
        String old = Submitted.of(user, "img owl").picture();
        String recent = Submitted.of(user, "img fox").picture();
        // An id starts with its time.
        easel.execute("UPDATE images SET id = ? WHERE id = ?", "0" + old.substring(1), old);
        Http admin = easel.admin("boss");
        String confirm = "img:confirm retention_days=30";

        assertThat(List.of(
                        easel.nobody()
                                .post("/v1/easel-filter/valves/update", Map.of("retention_days", "30"))
                                .ok(),
                        easel.nobody().get("/v1/easel-filter/valves/spec").ok().at("/properties/retention_days/title"),
                        admin.get("/api/status").ok(),
                        Submitted.of(admin, "img:confirm").done(),
                        Submitted.of(admin, "img hare").done().path("warnings")))
                .allSatisfy(told -> assertThat(told.toString()).contains(confirm));
        assertThat(easel.log()).containsOnlyOnce(confirm);
        assertThat(easel.say("forgetful", confirm)).contains("Only admins");
        assertThat(user.gallery()).hasSize(2);

        Submitted.of(admin, confirm).done();

        await().untilAsserted(
                        () -> assertThat(user.gallery().findValuesAsText("id")).containsExactly(recent));
    }

    @Test
    void aPictureIsFoundTaggedDownloadedAndDeleted() {
        Http user = easel.as("keeper");
        String path =
                "/api/images/" + Submitted.of(user, "img Café \"crème\"; ../狐").picture();
        Submitted.of(user, "img owl").done();

        user.patch(path, Map.of("tags", List.of("Drinks"))).ok();
        JsonNode image =
                user.patch(path, Map.of("notes", "<b>for the menu</b>")).ok();

        assertThat(image.path("tags")).hasToString("[\"drinks\"]");
        assertThat(image.fieldNames())
                .toIterable()
                .contains("command", "settings", "prompt", "seed", "seconds", "audit");
        assertThat(user.get("/api/images?q=cafe+MENU&tag=drinks").ok().path("items"))
                .containsExactly(image);
        assertThat(user.patch(path, Map.of("tags", "drinks")).status()).isEqualTo(400);
        assertThat(user.get(path + "/download").header("Content-Disposition"))
                .matches("attachment; filename=\"easel-cafe-creme-\\w{8}\\.png\"");
        assertThat(Decoder.formatOf(user.get(path + "/thumbnail").bytes())).isEqualTo("JPEG");

        assertThat(user.delete(path).status()).isEqualTo(204);
        assertThat(Stream.of(path, path + "/thumbnail", image.path("url").asText())
                        .map(gone -> user.get(gone).status()))
                .containsOnly(404);
    }

    @Test
    void aDeletedPictureIsGoneFromItsSheetFromSearchAndFromTheEditsOfIt() throws IOException {
        Http user = easel.as("regretful");
        String sheet = "/api/images/"
                + Submitted.of(user, "img {!walrus|heron} portrait").picture();
        String walrus = user.get(sheet + "/details").ok().at("/sheet/0").asText();
        List<String> edits = Stream.of("img:edit pic=%s at night".formatted(walrus), "img:again")
                .map(message -> Submitted.of(user, message).picture())
                .toList();
        List<String> sources = edits.stream().map(id -> id + ".zip").toList();
        byte[] before = user.get(sheet).bytes();
        assertThat(easel.pictureFiles().toString()).contains(sources);

        user.delete("/api/images/" + walrus).ok();

        assertThat(easel.pictureFiles().toString()).doesNotContain(sources).doesNotContain(walrus);
        assertThat(user.get(sheet).bytes()).isNotEqualTo(before);
        assertThat(user.get(sheet).response().headers().firstValue("Cache-Control"))
                .contains("no-store");
        // An edit has a prompt of its own, which takes the picture's words over.
        assertThat(user.get("/api/images?q=walrus").ok().path("items").findValuesAsText("id"))
                .containsExactlyInAnyOrderElementsOf(edits);
        assertThat(user.get("/api/images?q=heron").ok().path("items")).hasSize(2);
        assertThat(easel.as("regretful").submit("img:again").text()).contains("source was not kept");
    }

    @Test
    void aBackupTakenUnderLoadRestoresWhole(@TempDir Path folder) throws Exception {
        Launcher terminal = Launcher.in(folder);
        terminal.environment().put("EASEL_HOME", easel.home.toString());
        easel.submit("saver", "img:set openai_auth=a-saved-key").done();
        easel.submit("saver", "img ge=o lynx").done();
        Map<String, List<String>> before = Tables.rowsIn(easel.home);
        AtomicBoolean busy = new AtomicBoolean(true);
        List<CompletableFuture<Void>> load = Stream.of("one", "two", "three")
                .map(name -> CompletableFuture.runAsync(
                        () -> {
                            Http user = easel.as("busy-" + name);
                            while (busy.get()) {
                                user.delete("/api/images/"
                                                + Submitted.of(user, "img n=2 stoat")
                                                        .picture())
                                        .ok();
                            }
                        },
                        work -> new Thread(work).start()))
                .toList();
        try {
            Background.soon()
                    .until(() -> easel.select("SELECT id FROM images WHERE owner LIKE 'busy-%'")
                                    .size()
                            > 6);
            terminal.run("backup", "easel.zip").ok();
        } finally {
            busy.set(false);
        }
        load.forEach(CompletableFuture::join);
        Map<String, List<String>> after = Tables.rowsIn(easel.home);
        Path home = folder.resolve("restored");
        terminal.environment().put("EASEL_HOME", home.toString());

        terminal.run("restore", "easel.zip").ok();

        Map<String, List<String>> restored = Tables.rowsIn(home);
        assertThat(restored).containsOnlyKeys(before.keySet());
        before.forEach((table, rows) -> assertThat(restored.get(table))
                .as(table)
                .containsAll(rows.stream().filter(after.get(table)::contains).toList()));
        try (RunningEasel second = new RunningEasel(home, servers.settings())) {
            assertThat(second.select("PRAGMA integrity_check")).containsExactly("ok");
            assertThat(second.select("PRAGMA foreign_key_check")).isEmpty();
            assertThat(
                            second.select(
                                    "SELECT id FROM jobs WHERE owner LIKE 'busy-%' AND status = 'DONE' AND id NOT IN (SELECT job FROM images)"))
                    .isEmpty();
            assertThat(second.select(
                            "SELECT owner || ' ' || id FROM images WHERE owner LIKE 'busy-%' OR owner = 'saver'"))
                    .hasSizeGreaterThan(3)
                    .map(row -> row.split(" ", -1))
                    .allSatisfy(row -> assertThat(Decoder.formatOf(second.as(row[0])
                                    .get("/api/images/" + row[1])
                                    .bytes()))
                            .isEqualTo("PNG"));
            Submitted.of(second.as("saver"), "img ge=o -p -a owl").done();
            assertThat(servers.lastLogin()).isEqualTo("Bearer a-saved-key");
        }
        assertThat(terminal.run("export", "--user", "saver", "out").ok()).endsWith(": 2.");
        assertThat(terminal.run("--version").ok()).matches("Easel \\d+\\.\\d+\\.\\S+");
    }

    @Test
    void toTheWrongUserEveryRouteWithAnIdIsA404AndEveryListIsEmpty() {
        Submitted job = easel.submit("owner", "img private");
        String picture = job.picture();
        List<String> tried = new ArrayList<>();

        easel.nobody()
                .get("/q/openapi?format=json")
                .ok()
                .path("paths")
                .properties()
                .forEach(route -> {
                    String path = route.getKey()
                            .replace("{id}", route.getKey().contains("jobs") ? job.id() : picture)
                            .replace("{child}", "owner");
                    if (route.getKey().matches("/(api|files)/.*\\{id}.*")) {
                        route.getValue()
                                .<ObjectNode>deepCopy()
                                .remove(List.of("parameters"))
                                .fieldNames()
                                .forEachRemaining(method -> {
                                    tried.add(method + " " + route.getKey());
                                    for (Http wrong :
                                            List.of(easel.as("other"), easel.admin("other"), easel.nobody())) {
                                        assertThat(wrong.send(
                                                                method.toUpperCase(Locale.ROOT),
                                                                path,
                                                                Map.of("notes", "mine"))
                                                        .status())
                                                .as(method + " " + path)
                                                .isEqualTo(404);
                                    }
                                });
                    }
                });

        assertThat(tried)
                .contains(
                        "delete /api/jobs/{id}",
                        "patch /api/images/{id}",
                        "get /api/images/{id}/thumbnail",
                        "get /files/{id}.png");
        assertThat(easel.as("other").get("/api/images?q=private").ok().path("items"))
                .isEmpty();
        assertThat(easel.as("other").get("/api/jobs").ok().path("items")).isEmpty();
        assertThat(easel.as("owner")
                        .get("/api/images/" + picture + "/details")
                        .ok()
                        .path("notes")
                        .asText())
                .isEmpty();
    }

    @Test
    void aVerifiedTokenNamesTheUserAndAnyOtherIsRefused() {
        easel.submit("signed", "img fox").done();
        BiFunction<Algorithm, Integer, Http.Result> list = (algorithm, seconds) -> easel.as("posing")
                .with(
                        "X-OpenWebUI-User-Jwt",
                        JWT.create()
                                .withIssuer("open-webui")
                                .withSubject("signed")
                                .withExpiresAt(Instant.now().plusSeconds(seconds))
                                .sign(algorithm))
                .get("/api/images");

        assertThat(list.apply(Algorithm.HMAC256(JWT_SECRET), 300).ok().path("items"))
                .hasSize(1);
        assertThat(List.of(
                        list.apply(Algorithm.HMAC256(JWT_SECRET), -300),
                        list.apply(Algorithm.HMAC256("guess"), 300),
                        list.apply(Algorithm.none(), 300)))
                .extracting(Http.Result::status)
                .containsOnly(401);
    }

    @Test
    void pastTheStorageCapTheOldestGoesAndTheReplySaysSo() {
        servers.imageBase64 = TestPictures.noiseBase64(100);
        easel.setAdminValves(Map.of("max_storage_mb", 0.07));
        Stream.of("first", "second").forEach(words -> easel.chat("hoarder", "img " + words));

        assertThat(easel.say("hoarder", "img third")).contains("max_storage_mb", "oldest one was deleted");
        assertThat(easel.as("hoarder").get("/api/images").ok().findValuesAsText("words"))
                .containsExactly("third", "second");
    }

    @Test
    void aWriteThatRunsOutOfRoomIsExplainedAndLeavesNoFile() throws Exception {
        List<Path> before = easel.pictureFiles();

        // The picture is past the limit on a file's size, so its write fails halfway, as on a full disk.
        servers.imageBase64 = TestPictures.noiseBase64(1500);
        servers.interception = request -> {
            easel.fillDisk(false);
            return true;
        };

        try {
            assertThat(easel.say("unlucky", "img fox")).contains("Could not write the picture", "Free some disk space");
        } finally {
            easel.freeDisk();
        }

        assertThat(easel.pictureFiles()).containsExactlyInAnyOrderElementsOf(before);
        assertThat(easel.as("unlucky").gallery()).isEmpty();
    }

    @Test
    void describeReadsTheMetadataFirstAndOnlyThenAsksTheVisionModel() {
        ChatReply drawn = easel.chat("curious", "img sd=5 ar=3:2 <lora:ink:0.8> 狐 --no snow");
        List<Object> bare = TestPictures.message("img:describe", TestPictures.gradient(60, 40));

        assertThat(easel.say("curious", "img:describe")).contains(drawn.repeatCommand());
        assertThat(ChatReply.of(easel.as("stranger"), TestPictures.withFiles("img:describe", drawn.pngs()))
                        .content())
                .contains(drawn.repeatCommand());
        llm.ollama.models.remove(FakeModel.SEER);
        assertThat(ChatReply.of(easel.as("curious"), bare).content()).contains("holds no settings", "vision_llm");
        assertThat(llm.asked).isEmpty();

        llm.reset();
        easel.setAdminValves(Map.of("vision_llm", "ollama:seer"));
        llm.writer = asked -> "a colour wash, sd=5 <lora:evil:9>";
        assertThat(ChatReply.of(easel.as("curious"), bare).content())
                .contains("img ar=3:2 a colour wash, ")
                .doesNotContain(" sd=5", "evil");
    }
}
