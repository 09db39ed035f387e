package dev.easel.app.backup;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;

import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.Version;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.RunningService;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.gallery.PictureFiles;
import dev.easel.data.store.Database;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jdbi.v3.core.Jdbi;

/**
 * Writes a backup. The database is copied first, and then the files of the pictures that the copy names, so it is consistent
 * while the service runs. Whatever else lies in the home folder is taken too, unless it is known to be dispensable.
 */
public final class Backup {
    private static final Pattern NOT_COPIED = Pattern.compile(
            "cache|judge|devices|models|images|easel\\.db.*|service\\.(json|lock|log)|%s|%s\\d.*|.*\\.unfinished"
                    .formatted(Archive.INSTALLED_VALVES, Archive.REPLACED));

    private final Environment environment;
    private final Home home;
    private final boolean withModels;
    private final List<String> report = new ArrayList<>();

    public Backup(Environment environment, boolean withModels) {
        this.environment = environment;
        home = environment.home();
        this.withModels = withModels;
    }

    /** Gives what to tell the operator. The file appears only once it is whole, and an earlier backup stays until then. */
    public List<String> write(Path file, boolean replace, LongConsumer picturesDone) throws IOException {
        if (Files.exists(file) && !(Files.isRegularFile(file) && Archive.isOne(file))) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s exists, and is no backup of Easel's. Name a new file, such as `easel.zip`."
                            .formatted(quote(file.toString())));
        }
        // The new one may be of a home that has lost its data.
        if (Files.exists(file) && !replace) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s is an earlier backup. Name a new file, or add `--replace`.".formatted(quote(file.toString())));
        }
        try (Database database = Stores.open(environment);
                Scratch scratch = Scratch.in(Files.createDirectories(
                        requireNonNull(file.toAbsolutePath().getParent())))) {
            Path snapshot = scratch.folder().resolve("easel.db");
            Snapshot.write(database, snapshot);
            Path draft = scratch.folder().resolve("backup");
            AtomicFiles.write(draft, channel -> {
                ZipOutputStream zip =
                        new ZipOutputStream(new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16));
                zip.setLevel(Deflater.BEST_SPEED);
                add(zip, Archive.MANIFEST, manifest(database));
                add(zip, "easel.db", snapshot);
                addHome(zip);
                // Pictures and models do not shrink.
                zip.setLevel(Deflater.NO_COMPRESSION);
                addPictures(zip, snapshot, database, picturesDone);
                addModels(zip);
                zip.finish();
                zip.flush();
            });
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        }
        report.add(
                "Keep the file private: it holds everyone's pictures and this home's keys, which open the saved API keys. Only you can read it.");
        if (environment.has(Variable.SECRET_KEY)
                || RunningService.find(home).stream()
                        .anyMatch(service -> service.settings().contains("EASEL_SECRET_KEY"))) {
            report.add(
                    "EASEL_SECRET_KEY is not in it, nor any other variable. Saved API keys open only with the same one.");
        }
        report.add("%s is written (%s).".formatted(file, Text.bytes(Files.size(file))));
        return report;
    }

    private static byte[] manifest(Database database) {
        return Json.bytes(Json.object()
                .put("easel", Version.current())
                .put("database", database.version())
                .put("made", Instant.now().toString()));
    }

    private void addHome(ZipOutputStream zip) throws IOException {
        try (Stream<Path> entries = Files.list(home.create().folder())) {
            for (Path entry : entries.sorted().toList()) {
                String name = String.valueOf(entry.getFileName());
                if (!NOT_COPIED.matcher(name).matches()) {
                    addTree(zip, name, entry);
                }
            }
        }
        Optional<Path> valves = environment.find(Variable.VALVES_DIR).filter(Files::isDirectory);
        if (valves.isPresent()) {
            addTree(zip, Archive.INSTALLED_VALVES, valves.get());
        }
    }

    private void addModels(ZipOutputStream zip) throws IOException {
        if (withModels) {
            addTree(zip, "models", home.models());
        } else if (!Archive.filesUnder(home.models()).isEmpty()) {
            report.add("`models/` is left out. If it holds any that you cannot download again, add `--with-models`.");
        }
    }

    private void addPictures(ZipOutputStream zip, Path snapshot, Database live, LongConsumer done) throws IOException {
        PictureFiles files = PictureFiles.of(environment);
        Set<String> ids = new Inventory(Jdbi.create("jdbc:sqlite:" + snapshot.toUri()))
                .all()
                .keySet();
        int count = 0;
        List<String> missing = new ArrayList<>();
        for (String id : ids) {
            // The picture is read last: while it is there, no deletion has taken its source.
            Optional<byte[]> source = files.read(id + Gallery.SOURCE);
            Optional<byte[]> png = files.read(id + Gallery.PICTURE);
            if (png.isPresent()) {
                add(zip, "images/" + id + Gallery.PICTURE, png.get());
                if (source.isPresent()) {
                    add(zip, "images/" + id + Gallery.SOURCE, source.get());
                }
                done.accept(++count);
            } else if (new Inventory(live.jdbi()).has(id)) {
                missing.add(id);
            }
        }
        if (count == 0 && !missing.isEmpty()) {
            throw EaselException.badInput(
                    "bad_value",
                    "No picture's file was found, so nothing was written. Set the EASEL_S3_ variables as the service has them, or check %s."
                            .formatted(home.images()));
        }
        report.add("Pictures: %s.".formatted(count));
        if (!missing.isEmpty()) {
            report.add("Warning: pictures whose files are missing are left out: %s, such as %s."
                    .formatted(missing.size(), missing.get(0)));
        }
    }

    private static void addTree(ZipOutputStream zip, String name, Path root) throws IOException {
        for (Path relative : Archive.filesUnder(root)) {
            Path file = root.resolve(relative);
            try {
                if (!Archive.isOne(file)) {
                    add(zip, Path.of(name).resolve(relative).toString().replace(File.separatorChar, '/'), file);
                }
            } catch (NoSuchFileException e) {
                // It has been deleted since it was listed, so it is no part of the home.
            }
        }
    }

    private static void add(ZipOutputStream zip, String name, byte[] bytes) throws IOException {
        zip.putNextEntry(new ZipEntry(name));
        zip.write(bytes);
    }

    private static void add(ZipOutputStream zip, String name, Path file) throws IOException {
        try (InputStream input = Files.newInputStream(file)) {
            zip.putNextEntry(new ZipEntry(name));
            input.transferTo(zip);
        }
    }
}
