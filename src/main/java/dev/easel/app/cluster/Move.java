package dev.easel.app.cluster;

import dev.easel.base.EaselException;
import dev.easel.base.TextFiles;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.HomeLock;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.PictureFiles;
import dev.easel.data.store.Database;
import dev.easel.data.store.Rows;
import dev.easel.job.SealedRequests;
import dev.easel.settings.valves.ValveStore;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Copies a single node's home folder into a cluster. The folder stays as it is, and a second run copies what is missing. */
public final class Move {
    /** A row comes after the one that it refers to. */
    private static final List<String> TABLES = List.of(
            "valves",
            "drafts",
            "job_drafts",
            "chat_turns",
            "jobs",
            "job_events",
            "job_steps",
            "turns",
            "scheduled_tasks",
            "deleted_images",
            "copies",
            "presets",
            "people",
            "group_names",
            "drawn",
            "ledger",
            "ledger_totals",
            "accounts");

    private final Environment environment;
    private final Home home;

    public Move(Environment environment) {
        this.environment = environment;
        home = environment.home();
    }

    /** Gives what to tell the operator. */
    public List<String> run(LongConsumer picturesDone) throws IOException {
        if (!environment.has(Variable.DB_URL) || !environment.has(Variable.S3_BUCKET)) {
            throw EaselException.badInput(
                    "bad_value",
                    "Set EASEL_DB_URL and the EASEL_S3_ variables to the cluster's, as its nodes have them.");
        }
        if (!Files.exists(home.database())) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s holds no easel.db. Set EASEL_HOME to the folder to move.".formatted(home.folder()));
        }
        String key = environment.secretKey();
        String oldKey = environment
                .find(Variable.OLD_SECRET_KEY)
                .orElse(
                        Files.exists(home.secretKey())
                                ? TextFiles.read(home.secretKey()).strip()
                                : key);
        try (HomeLock ignored = new HomeLock(home);
                Database from = Database.sqlite(home.database());
                Database to = Database.open(environment)) {
            PictureFiles bucket = PictureFiles.of(environment);
            bucket.check();
            Membership.checkSecretKey(to, new Secrets(key));
            List<String> report = new ArrayList<>();
            copyPictures(from, to, bucket, picturesDone, report);
            copyRows(from, to, new Secrets(oldKey), new Secrets(key), report);
            report.add(
                    oldKey.equals(key)
                            ? "Give every node this EASEL_SECRET_KEY"
                                    + (!environment.has(Variable.SECRET_KEY) ? ": it is in " + home.secretKey() : ".")
                            : "Stored keys are re-encrypted for the cluster's secret key. Links to pictures that were signed with the old one no longer open.");
            report.add(
                    "Models, wildcards, styles, workflows and the files in valves/ belong to each node: copy them to those that need them.");
            return report;
        } catch (org.jdbi.v3.core.JdbiException e) {
            throw Database.explain(e);
        }
    }

    private void copyPictures(Database from, Database to, PictureFiles bucket, LongConsumer done, List<String> report) {
        PictureFiles folder = PictureFiles.inFolder(home);
        AtomicLong count = new AtomicLong();
        forEachRow(
                from,
                "images",
                row -> to.jdbi().useHandle(handle -> {
                    String name = row.get("id") + ".png";
                    if (handle.select("SELECT count(*) FROM images WHERE id = ?", row.get("id"))
                                    .mapTo(int.class)
                                    .one()
                            == 0) {
                        Optional<byte[]> png = folder.read(name);
                        if (png.isEmpty()) {
                            report.add(
                                    "The file of picture %s is missing, so it is left out.".formatted(row.get("id")));
                            return;
                        }
                        bucket.write(name, png.get());
                        String source = row.get("id") + Gallery.SOURCE;
                        folder.read(source).ifPresent(file -> bucket.write(source, file));
                        Rows.insert(handle, "images", row);
                    }
                    done.accept(count.incrementAndGet());
                }));
        report.add("The cluster has this home's %s pictures.".formatted(count));
    }

    /** In one transaction, so that no node sees a job before it can read it. */
    private static void copyRows(Database from, Database to, Secrets old, Secrets secrets, List<String> report) {
        to.jdbi().useTransaction(handle -> {
            Set<Object> knownJobs = new HashSet<>(
                    handle.select("SELECT id FROM jobs").mapTo(String.class).list());
            for (String table : TABLES) {
                forEachRow(from, table, row -> {
                    // The cluster may have gone on with a job since an earlier run of this command.
                    if (!knownJobs.contains(row.getOrDefault("job", row.get("task_instance")))) {
                        row.computeIfPresent("picked", (column, picked) -> false);
                        Rows.insert(handle, table, row);
                    }
                });
            }
            handle.select("SELECT task_instance FROM scheduled_tasks")
                    .mapTo(String.class)
                    .list()
                    .forEach(job -> SealedRequests.reseal(handle, job, old, secrets));
            ValveStore.reseal(handle, old, secrets)
                    .forEach(valve -> report.add(
                            "The saved %s opens with neither secret key. Set it again, or run this again with EASEL_OLD_SECRET_KEY."
                                    .formatted(valve)));
        });
    }

    private static void forEachRow(Database database, String table, Consumer<Map<String, Object>> action) {
        database.jdbi()
                .useHandle(handle ->
                        handle.select("SELECT * FROM " + table).mapToMap().forEach(action));
    }
}
