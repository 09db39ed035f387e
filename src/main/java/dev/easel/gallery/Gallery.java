package dev.easel.gallery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.home.Environment;
import dev.easel.identity.Caller;
import dev.easel.picture.Pixels;
import dev.easel.store.Database;
import dev.easel.store.Ids;
import dev.easel.store.Page;
import dev.easel.store.SearchText;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.JdbiException;

/** Stored pictures: a file and a row for each. */
@Singleton
public final class Gallery {
    static final String PICTURE = ".png";
    static final String THUMBNAIL = ".jpg";
    public static final String SOURCE = ".zip";

    /** In the details of a picture whose source is kept. The column {@code bytes} counts both files. */
    static final String SOURCE_BYTES = "source_bytes";

    private static final int THUMBNAIL_SIDE = 384;

    private final Jdbi jdbi;
    private final PictureFiles files;
    private final LooseFiles loose;
    private final SearchIndex index;
    private final Clock clock;

    public Gallery(Database database, Environment environment, Clock clock) {
        jdbi = database.jdbi();
        files = PictureFiles.of(environment);
        loose = new LooseFiles(jdbi, files, environment.nodeId(), clock);
        index = new SearchIndex(database);
        this.clock = clock;
    }

    public StoredImage add(Caller caller, String job, byte[] png, ObjectNode details) {
        return add(caller, job, png, details, (transaction, id) -> {});
    }

    /**
     * The file comes first, so that a row never points at nothing.
     *
     * @param alongside gets the row's transaction and the picture's id. If it throws, nothing is stored
     */
    public StoredImage add(
            Caller caller, String job, byte[] png, ObjectNode details, BiConsumer<Handle, String> alongside) {
        return add(caller, job, png, Optional.empty(), details, alongside);
    }

    /** @param source what the picture was made from, which is kept and deleted with it */
    public StoredImage add(
            Caller caller,
            String job,
            byte[] png,
            Optional<byte[]> source,
            ObjectNode details,
            BiConsumer<Handle, String> alongside) {
        source.ifPresent(file -> details.put(SOURCE_BYTES, file.length));
        StoredImage image =
                new StoredImage(Ids.next(), caller.user(), caller.chat(), job, clock.instant(), png.length, details);
        jdbi.useHandle(handle -> loose.note(handle, image.id()));
        files.write(image.id() + PICTURE, png);
        source.ifPresent(file -> files.write(image.id() + SOURCE, file));
        jdbi.useTransaction(handle -> {
            alongside.accept(handle, image.id());
            handle.execute(
                    "INSERT INTO images (id, owner, chat, job, created, bytes, details, searched, score) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    image.id(),
                    image.owner(),
                    image.chat(),
                    job,
                    image.created().toEpochMilli(),
                    png.length + details.path(SOURCE_BYTES).asLong(),
                    details.toString(),
                    SearchText.of(details, ""),
                    image.score());
            loose.forget(handle, image.id());
        });
        return image;
    }

    public void updateDetails(String owner, String id, ObjectNode details) {
        select("owner = ? AND id = ?", owner, id).stream()
                .filter(StoredImage::hasSource)
                .forEach(old -> details.set(SOURCE_BYTES, old.details().get(SOURCE_BYTES)));
        jdbi.useHandle(handle -> handle.execute(
                "UPDATE images SET details = ?, score = ? WHERE owner = ? AND id = ?",
                details.toString(),
                StoredImage.scoreIn(details),
                owner,
                id));
    }

    public StoredImage remark(String owner, String id, UnaryOperator<Remarks> change) {
        StoredImage image = get(owner, id);
        Remarks remarks = change.apply(image.remarks());
        jdbi.useHandle(handle -> handle.execute(
                "UPDATE images SET tags = ?, notes = ?, searched = ? WHERE owner = ? AND id = ?",
                remarks.storedTags(),
                remarks.notes(),
                SearchText.of(image.details(), remarks.storedTags() + remarks.notes()),
                owner,
                id));
        return get(owner, id);
    }

    /** @throws EaselException the same for another user's picture as for none */
    public StoredImage get(String owner, String id) {
        return select("owner = ? AND id = ?", owner, checked(id)).stream()
                .findFirst()
                .orElseThrow(Gallery::missing);
    }

    /** The owner's pictures whose ids end so, newest first. */
    public List<StoredImage> endingIn(String owner, String hexDigits) {
        return select("owner = ? AND id LIKE ? ORDER BY id DESC", owner, "%" + hexDigits);
    }

    /** Of several attempts, only the one that the chat was shown is its last picture. */
    public void markShown(String owner, String id) {
        jdbi.useHandle(handle -> handle.execute("UPDATE images SET shown = 1 WHERE owner = ? AND id = ?", owner, id));
    }

    public Optional<StoredImage> lastShown(String owner, String chat) {
        return select("owner = ? AND chat = ? AND shown = 1 ORDER BY id DESC LIMIT 1", owner, chat).stream()
                .findFirst();
    }

    /** Newest first. */
    public Page<StoredImage> list(String owner, String before, int limit) {
        return list(owner, Search.ALL, before, limit);
    }

    /** @param cursor one that suits the search's order */
    public Page<StoredImage> list(String owner, Search search, String cursor, int limit) {
        StringBuilder where =
                new StringBuilder("owner = ? AND " + search.order().after());
        List<Object> values = new ArrayList<>(List.of(owner));
        values.addAll(search.order().valuesOf(cursor));
        search.conditions().forEach(condition -> {
            where.append(" AND ").append(condition.getKey());
            values.add(condition.getValue());
        });
        index.candidates(search.foldedWords()).ifPresent(ids -> {
            where.append(" AND id IN (SELECT value FROM json_each(?))");
            values.add(Json.write(ids));
        });
        values.add(limit + 1);
        return Page.of(
                select(where + " ORDER BY " + search.order().sql() + " LIMIT ?", values.toArray()),
                limit,
                search.order()::cursorOf);
    }

    /** False when the owner has no such picture. Its row goes to {@code deleted_images}, for its words to be erased. */
    public boolean delete(String owner, String id) {
        if (!has(owner, checked(id))) {
            return false;
        }
        boolean deleted;
        try {
            deleted = deleteRow(id);
        } catch (JdbiException e) {
            if (!Database.isDiskFull(e)) {
                throw e;
            }
            // The row's deletion needs room too, and the file has some to give.
            files.delete(id + PICTURE);
            deleted = deleteRow(id);
        }
        loose.remove(id);
        return deleted;
    }

    public boolean has(String owner, String id) {
        return !select("owner = ? AND id = ?", owner, id).isEmpty();
    }

    public boolean hasPicturesOf(String job) {
        return !select("job = ? LIMIT 1", job).isEmpty();
    }

    /** For callers that have already checked the owner or a link's signature. */
    public byte[] png(String id) {
        return files.read(checked(id) + PICTURE).orElseThrow(Gallery::missing);
    }

    /** What the picture was made from, where that is kept. */
    public Optional<byte[]> source(StoredImage image) {
        return image.hasSource() ? files.read(image.id() + SOURCE) : Optional.empty();
    }

    /** A JPEG, made when it is first asked for. For the same callers as {@link #png}. */
    public byte[] thumbnail(String id) {
        return files.read(checked(id) + THUMBNAIL).orElseGet(() -> {
            byte[] jpeg = Pictures.jpeg(Pixels.opaque(Pictures.fit(Pictures.decode(png(id)), THUMBNAIL_SIDE)));
            try {
                files.write(id + THUMBNAIL, jpeg);
            } catch (EaselException e) {
                // On a full disk the gallery is where people go to make room.
                return jpeg;
            }
            // The picture may have been deleted meanwhile.
            if (select("id = ?", id).isEmpty()) {
                loose.remove(id);
            }
            return jpeg;
        });
    }

    /** @throws EaselException when the pictures' store does not answer */
    public void check() {
        files.check();
    }

    /** @throws EaselException when there is no room for another picture */
    public void checkRoom() {
        files.checkRoom();
    }

    /** Removes the files that a killed process left without a row. */
    public void sweep() {
        loose.sweep();
    }

    public static EaselException missing() {
        return EaselException.notFound("There is no such picture. It may have been deleted.");
    }

    private boolean deleteRow(String id) {
        return jdbi.inTransaction(handle -> {
            handle.execute(
                    "INSERT INTO deleted_images (id, job, owner, details) SELECT id, job, owner, details FROM images WHERE id = ? ON CONFLICT DO NOTHING",
                    id);
            loose.note(handle, id);
            return handle.execute("DELETE FROM images WHERE id = ?", id) > 0;
        });
    }

    private static String checked(String id) {
        if (!Ids.isWellFormed(id)) {
            throw missing();
        }
        return id;
    }

    private List<StoredImage> select(String where, Object... values) {
        return jdbi.withHandle(handle -> handle.select("SELECT * FROM images WHERE " + where, values)
                .map((row, context) -> {
                    ObjectNode details = Json.read(row.getString("details"), ObjectNode.class);
                    return new StoredImage(
                            row.getString("id"),
                            row.getString("owner"),
                            row.getString("chat"),
                            row.getString("job"),
                            Instant.ofEpochMilli(row.getLong("created")),
                            row.getLong("bytes") - details.path(SOURCE_BYTES).asLong(),
                            details,
                            new Remarks(row.getString("tags").lines().toList(), row.getString("notes")));
                })
                .list());
    }
}
