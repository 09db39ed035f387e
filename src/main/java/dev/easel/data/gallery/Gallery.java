package dev.easel.data.gallery;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.home.Environment;
import dev.easel.base.picture.Pixels;
import dev.easel.data.identity.Caller;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import dev.easel.data.store.PromptKey;
import dev.easel.data.store.SearchText;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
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
    public static final String PICTURE = ".png";
    static final String THUMBNAIL = ".jpg";
    public static final String SOURCE = ".zip";

    /** In the details of a picture whose source is kept. The column {@code bytes} counts both files. */
    static final String SOURCE_BYTES = "source_bytes";

    /** A condition on {@code images}: neither it nor its contact sheet has a tag or a note. */
    static final String UNMARKED = "tags = '' AND notes = '' AND NOT " + Copies.ON_A_MARKED_SHEET;

    private static final int THUMBNAIL_SIDE = 384;

    private final Database database;
    private final Jdbi jdbi;
    private final PictureFiles files;
    private final LooseFiles loose;
    private final SearchIndex index;
    private final Clock clock;

    public Gallery(Database database, Environment environment, Clock clock) {
        this.database = database;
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
        database.useDurableTransaction(handle -> {
            alongside.accept(handle, image.id());
            lock(handle, image.owner());
            handle.execute(
                    "INSERT INTO images (id, owner, chat, job, created, bytes, details, searched, score, prompt_key) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    image.id(),
                    image.owner(),
                    image.chat(),
                    job,
                    image.created().toEpochMilli(),
                    png.length + details.path(SOURCE_BYTES).asLong(),
                    details.toString(),
                    SearchText.of(details, ""),
                    image.score(),
                    PromptKey.of(details.path("prompt").asText()));
            Copies.note(handle, image);
            loose.forget(handle, image.id());
        });
        return image;
    }

    public void updateDetails(String owner, String id, ObjectNode details) {
        change(owner, id, old -> {
            if (old.hasSource()) {
                details.set(SOURCE_BYTES, old.details().get(SOURCE_BYTES));
            }
            return old.with(old.bytes(), details, old.remarks());
        });
    }

    public StoredImage remark(String owner, String id, UnaryOperator<Remarks> change) {
        return change(owner, checked(id), old -> old.with(old.bytes(), old.details(), change.apply(old.remarks())))
                .orElseThrow(Gallery::missing);
    }

    /** Gives the picture other pixels under the same id. */
    void replace(StoredImage image, byte[] png, ObjectNode details) {
        files.write(image.id() + PICTURE, png);
        if (change(image.owner(), image.id(), old -> old.with(png.length, details, old.remarks()))
                .isEmpty()) {
            loose.remove(image.id());
        }
        files.delete(image.id() + THUMBNAIL);
    }

    void dropSource(StoredImage image) {
        files.delete(image.id() + SOURCE);
        change(
                image.owner(),
                image.id(),
                old -> old.with(old.bytes(), old.details().without(SOURCE_BYTES), old.remarks()));
    }

    public Optional<StoredImage> find(String owner, String id) {
        return select("owner = ? AND id = ?", owner, id).stream().findFirst();
    }

    /** @throws EaselException the same for another user's picture as for none */
    public StoredImage get(String owner, String id) {
        return find(owner, checked(id)).orElseThrow(Gallery::missing);
    }

    /** Those of the pictures that the owner has, in the order given. */
    public List<StoredImage> among(String owner, List<String> ids) {
        // With the owner in the query, SQLite would read all their rows.
        return ids.isEmpty()
                ? List.of()
                : select("id IN (%s)".formatted(PictureEmbeddings.places(ids)), ids.toArray()).stream()
                        .filter(image -> image.owner().equals(owner))
                        .sorted(Comparator.comparing(image -> ids.indexOf(image.id())))
                        .toList();
    }

    /** The owner's pictures whose ids end so, newest first. */
    public List<StoredImage> endingIn(String owner, String hexDigits) {
        return select("owner = ? AND id LIKE ? ORDER BY id DESC", owner, "%" + hexDigits);
    }

    /** Of several attempts, only the one that the chat was shown is its last picture. */
    public void markShown(String owner, String id) {
        database.execute("UPDATE images SET shown = 1 WHERE owner = ? AND id = ?", owner, id);
    }

    public Optional<StoredImage> lastShown(String owner, String chat) {
        return select("owner = ? AND chat = ? AND shown = 1 ORDER BY id DESC LIMIT 1", owner, chat).stream()
                .findFirst();
    }

    /** Oldest first. */
    public List<StoredImage> shownBy(String owner, String job) {
        return select("owner = ? AND job = ? AND shown = 1 ORDER BY id", owner, job);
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
        return deleteIf("TRUE", owner, checked(id));
    }

    /** As {@link #delete}, but it leaves a picture that has a tag or a note, however lately written. */
    public boolean deleteUnmarked(String owner, String id) {
        return deleteIf(UNMARKED, owner, id);
    }

    public boolean has(String owner, String id) {
        return find(owner, id).isPresent();
    }

    /** Whether its pixels can change, so that no browser should keep them. */
    public boolean isSheet(String id) {
        return select("id = ?", id).stream().anyMatch(StoredImage::isSheet);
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
            byte[] png = png(id);
            byte[] jpeg = Pictures.jpeg(Pixels.opaque(Pictures.fit(Pictures.decode(png), THUMBNAIL_SIDE)));
            try {
                files.write(id + THUMBNAIL, jpeg);
            } catch (EaselException e) {
                // On a full disk the gallery is where people go to make room.
                return jpeg;
            }
            // The picture may have been deleted or drawn anew meanwhile.
            if (select("id = ?", id).stream().noneMatch(image -> image.bytes() == png.length)) {
                files.delete(id + THUMBNAIL);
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

    private boolean deleteIf(String condition, String owner, String id) {
        String where = "owner = ? AND id = ? AND " + condition;
        if (select(where, owner, id).isEmpty()) {
            return false;
        }
        boolean deleted;
        try {
            deleted = deleteRow(where, owner, id);
        } catch (JdbiException e) {
            if (!Database.isDiskFull(e)) {
                throw e;
            }
            // The row's deletion needs room too, and the file has some to give.
            files.delete(id + PICTURE);
            deleted = deleteRow(where, owner, id);
        }
        if (deleted) {
            loose.remove(id);
        }
        return deleted;
    }

    private boolean deleteRow(String where, String owner, String id) {
        return jdbi.inTransaction(handle -> {
            lock(handle, owner);
            handle.execute(
                    "INSERT INTO deleted_images (id, job, owner, details) SELECT id, job, owner, details FROM images WHERE %s ON CONFLICT DO NOTHING"
                            .formatted(where),
                    owner,
                    id);
            if (handle.execute("DELETE FROM images WHERE " + where, owner, id) == 0) {
                return false;
            }
            loose.note(handle, id);
            Copies.deleted(handle, id);
            return true;
        });
    }

    /** Empty when the picture is gone. */
    private Optional<StoredImage> change(String owner, String id, UnaryOperator<StoredImage> change) {
        return database.inDurableTransaction(handle -> {
            lock(handle, owner);
            Optional<StoredImage> changed = find(owner, id).map(change);
            changed.ifPresent(image -> {
                Remarks remarks = image.remarks();
                handle.execute(
                        "UPDATE images SET bytes = ?, details = ?, score = ?, prompt_key = ?, tags = ?, notes = ? WHERE id = ?",
                        image.bytes() + image.details().path(SOURCE_BYTES).asLong(),
                        image.details().toString(),
                        image.score(),
                        PromptKey.of(image.details().path("prompt").asText()),
                        remarks.storedTags(),
                        remarks.notes(),
                        id);
                // Writing this column rewrites the search index.
                String searched = SearchText.of(image.details(), remarks.storedTags() + remarks.notes());
                handle.execute("UPDATE images SET searched = ? WHERE id = ? AND searched <> ?", searched, id, searched);
            });
            return changed;
        });
    }

    /** So that a deletion misses neither a new copy nor a new tag. */
    private void lock(Handle transaction, String owner) {
        database.lock(transaction, "pictures of " + owner);
    }

    private static String checked(String id) {
        if (!Ids.isWellFormed(id)) {
            throw missing();
        }
        return id;
    }

    private List<StoredImage> select(String where, Object... values) {
        return database.list(
                "SELECT * FROM images WHERE " + where,
                (row, context) -> {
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
                },
                values);
    }
}
