package dev.easel.app.backup;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.HomeLock;
import dev.easel.base.home.PrivateFiles;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.store.Database;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.JobStore;
import dev.easel.job.retention.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** Makes a home folder from a backup. All is unpacked and checked before anything is moved, and nothing is deleted. */
public final class Restore {
    private static final JobEvent NOT_RESUMED = JobEvent.of(
            JobEvent.Type.CANCELLED,
            "cancelled",
            "Easel was restored from a backup that was made before this job was done. Send the command again.");

    private final Environment environment;
    private final Home home;
    private final boolean replace;
    private final List<String> report = new ArrayList<>();

    public Restore(Environment environment, boolean replace) {
        this.environment = environment;
        home = environment.home();
        this.replace = replace;
    }

    /** Gives what to tell the operator. */
    public List<String> read(Path file, LongConsumer picturesDone) throws IOException {
        if (!Files.isRegularFile(file)) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s is not a file. Name one that `./easel backup` wrote.".formatted(quote(file.toString())));
        }
        try (HomeLock ignored = new HomeLock(home);
                Scratch scratch = Scratch.in(home.folder())) {
            refuseToReplace(occupied(Stream.of(Path.of("easel.db"))));
            Home staged = new Home(scratch.folder());
            Unpacker.Unpacked unpacked = Unpacker.unpack(file, staged, picturesDone);
            report.add("The backup is of %s. Pictures: %s."
                    .formatted(
                            unpacked.manifest().path("made").asText().replaceFirst("\\.\\d+", ""),
                            unpacked.pictures().size()));
            settle(staged, unpacked);
            keepChangedValves(staged);
            moveIn(staged);
        }
        if (environment.has(Variable.DB_URL) || environment.has(Variable.S3_BUCKET)) {
            report.add(
                    "PostgreSQL and S3 are untouched. Start Easel without their variables, or copy this home to an empty database and a bucket with `./easel migrate`.");
        }
        report.add("%s is restored. `./easel status --start` starts Easel.".formatted(home.folder()));
        return report;
    }

    private void settle(Home staged, Unpacker.Unpacked unpacked) {
        try (Database database = Database.sqlite(staged.database())) {
            if (database.version() > database.newestVersion()) {
                throw EaselException.badInput(
                        "other_version",
                        "The backup was made by a newer Easel, %s. Nothing was changed. Upgrade this one first."
                                .formatted(
                                        quote(unpacked.manifest().path("easel").asText())));
            }
            dropRowsWithoutFiles(database, staged, unpacked.pictures());
            database.jdbi().useTransaction(handle -> {
                // They have probably been drawn since, and a paid one would be billed again.
                int open = JobStore.endAll(handle, NOT_RESUMED);
                if (open > 0) {
                    report.add("Jobs that were unfinished, and are not run again: %s.".formatted(open));
                }
                // Otherwise the first start would delete whatever has passed its age in the backup.
                Limits.forget(handle);
            });
        }
    }

    /** As any deletion, so that the first start erases their words and copies. */
    private static void dropRowsWithoutFiles(Database database, Home staged, Set<String> pictures) {
        Gallery gallery = new Gallery(
                database,
                new Environment(Map.of("EASEL_HOME", staged.folder().toString(), "EASEL_NODE_ID", "restore")),
                Clock.systemUTC());
        new Inventory(database.jdbi()).all().forEach((id, owner) -> {
            if (!pictures.contains(id)) {
                gallery.delete(owner, id);
            }
        });
    }

    /** The installation's own folder is not written to. The server's limits must hold again, so those files go into use. */
    private void keepChangedValves(Home staged) throws IOException {
        Path saved = staged.folder().resolve(Archive.INSTALLED_VALVES);
        Optional<Path> installed = environment.find(Variable.VALVES_DIR);
        for (Path name : Archive.filesUnder(saved)) {
            Path file = saved.resolve(name);
            Optional<Path> present =
                    installed.map(folder -> folder.resolve(name)).filter(Files::exists);
            Path own = staged.valves().resolve(name);
            if (present.isPresent() && Files.mismatch(file, present.get()) < 0) {
                Files.delete(file);
            } else if (name.toString().matches("(admin|user)\\.yaml") && !Files.exists(own)) {
                move(file, own);
                report.add(
                        "The backup's `valves/%s` differs from this installation's. It is now %s, which overrides that."
                                .formatted(name, home.valves().resolve(name)));
            } else {
                report.add("The backup's `valves/%s` differs from this installation's, and is not in use. It is %s."
                        .formatted(
                                name,
                                home.folder().resolve(Archive.INSTALLED_VALVES).resolve(name)));
            }
        }
    }

    /** The database leaves first and comes last, so a home that is left half way has none. */
    private void moveIn(Home staged) throws IOException {
        List<Path> database = Stream.of("easel.db-wal", "easel.db-shm", "easel.db")
                .map(Path::of)
                .toList();
        // Models are added to those that are there. Every other folder is replaced whole.
        List<Path> rest = Stream.concat(
                        Stream.of(Path.of("images")),
                        Archive.filesUnder(staged.folder()).stream()
                                .map(file -> file.startsWith("models") ? file : file.getName(0)))
                .distinct()
                .filter(name -> !database.contains(name))
                .toList();
        List<Path> inTheWay = occupied(Stream.concat(database.stream(), rest.stream()));
        refuseToReplace(inTheWay);
        Path aside = home.folder()
                .resolve(Archive.REPLACED
                        + DateTimeFormatter.ofPattern("uuuu-MM-dd-HHmmss", Locale.ROOT)
                                .format(LocalDateTime.now(ZoneId.systemDefault())));
        if (!inTheWay.isEmpty()) {
            PrivateFiles.restrict(Files.createDirectory(aside));
            report.add("What was there is in %s. Delete it once you no longer need it.".formatted(aside));
        }
        for (Path name : inTheWay) {
            move(home.folder().resolve(name), aside.resolve(name));
        }
        for (Path name : Stream.concat(rest.stream(), database.stream()).toList()) {
            if (Files.exists(staged.folder().resolve(name))) {
                move(staged.folder().resolve(name), home.folder().resolve(name));
            }
        }
    }

    private void refuseToReplace(List<Path> names) {
        if (!replace && !names.isEmpty()) {
            throw EaselException.badInput(
                    "not_empty",
                    "%s already has %s, so nothing was changed. Set EASEL_HOME to a new folder, or add `--replace`, which moves the present data aside."
                            .formatted(home.folder(), quote(names.get(0).toString())));
        }
    }

    /** An empty folder is in nobody's way. */
    private List<Path> occupied(Stream<Path> names) {
        return names.filter(name -> {
                    Path path = home.folder().resolve(name);
                    String[] children = path.toFile().list();
                    return Files.exists(path, LinkOption.NOFOLLOW_LINKS)
                            && (children == null || children.length > 0 || Files.isSymbolicLink(path));
                })
                .toList();
    }

    /** Over nothing, or over an empty folder. */
    private static void move(Path from, Path to) throws IOException {
        Files.createDirectories(requireNonNull(to.getParent()));
        Files.move(from, to, StandardCopyOption.REPLACE_EXISTING);
    }
}
