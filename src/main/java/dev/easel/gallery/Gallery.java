package dev.easel.gallery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.home.Environment;
import dev.easel.identity.Caller;
import dev.easel.store.Database;
import dev.easel.store.Ids;
import dev.easel.store.Page;
import dev.easel.support.AtomicFiles;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import org.jdbi.v3.core.Jdbi;

/** Stored pictures: a file and a row for each. */
@Singleton
public final class Gallery {
    private final Jdbi jdbi;
    private final Path folder;
    private final Clock clock;

    public Gallery(Database database, Environment environment, Clock clock) {
        jdbi = database.jdbi();
        folder = environment.home().images();
        this.clock = clock;
    }

    /** The file comes first, so that a row never points at nothing. */
    public StoredImage add(Caller caller, String job, byte[] png, ObjectNode details) {
        StoredImage image =
                new StoredImage(Ids.next(), caller.user(), caller.chat(), job, clock.instant(), png.length, details);
        try {
            AtomicFiles.write(fileOf(image.id()), png);
        } catch (IOException e) {
            throw EaselException.cannotWrite("the picture", e);
        }
        jdbi.useHandle(handle -> handle.execute(
                "INSERT INTO images (id, owner, chat, job, created, bytes, details) VALUES (?, ?, ?, ?, ?, ?, ?)",
                image.id(),
                image.owner(),
                image.chat(),
                job,
                image.created().toEpochMilli(),
                png.length,
                details.toString()));
        return image;
    }

    public void updateDetails(String owner, String id, ObjectNode details) {
        jdbi.useHandle(handle -> handle.execute(
                "UPDATE images SET details = ? WHERE owner = ? AND id = ?", details.toString(), owner, id));
    }

    /** @throws EaselException the same for another user's picture as for none */
    public StoredImage get(String owner, String id) {
        return jdbi.withHandle(handle -> handle.select("SELECT * FROM images WHERE owner = ? AND id = ?", owner, id)
                        .map((row, context) -> imageOf(row))
                        .findOne())
                .orElseThrow(Gallery::missing);
    }

    /** Of several attempts, only the one that the chat was shown is its last picture. */
    public void markShown(String owner, String id) {
        jdbi.useHandle(handle -> handle.execute("UPDATE images SET shown = 1 WHERE owner = ? AND id = ?", owner, id));
    }

    public Optional<StoredImage> lastShown(String owner, String chat) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT * FROM images WHERE owner = ? AND chat = ? AND shown = 1 ORDER BY id DESC LIMIT 1",
                        owner,
                        chat)
                .map((row, context) -> imageOf(row))
                .findOne());
    }

    /** Newest first. */
    public Page<StoredImage> list(String owner, String before, int limit) {
        return Page.of(
                jdbi.withHandle(handle -> handle.select(
                                "SELECT * FROM images WHERE owner = ? AND id < ? ORDER BY id DESC LIMIT ?",
                                owner,
                                before,
                                limit + 1)
                        .map((row, context) -> imageOf(row))
                        .list()),
                limit,
                StoredImage::id);
    }

    /** For callers that have already checked the owner or a link's signature. */
    public byte[] png(String id) {
        try {
            return Files.readAllBytes(fileOf(id));
        } catch (NoSuchFileException e) {
            throw missing();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Path fileOf(String id) {
        if (!id.matches("[0-9a-f]{32}")) {
            throw missing();
        }
        // The id's random end spreads the files evenly over folders.
        return folder.resolve(id.substring(30)).resolve(id + ".png");
    }

    static EaselException missing() {
        return EaselException.notFound("There is no such picture. It may have been deleted.");
    }

    private static StoredImage imageOf(ResultSet row) throws SQLException {
        return new StoredImage(
                row.getString("id"),
                row.getString("owner"),
                row.getString("chat"),
                row.getString("job"),
                Instant.ofEpochMilli(row.getLong("created")),
                row.getLong("bytes"),
                Json.read(row.getString("details"), ObjectNode.class));
    }
}
