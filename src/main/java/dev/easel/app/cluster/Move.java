package dev.easel.app.cluster;

import dev.easel.base.EaselException;
import dev.easel.base.TextFiles;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.HomeLock;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.gallery.PictureFiles;
import dev.easel.data.identity.Sessions;
import dev.easel.data.store.Database;
import dev.easel.data.store.Facts;
import dev.easel.data.store.Rows;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Nodes;
import dev.easel.job.queue.SealedRequests;
import dev.easel.settings.valves.ValveStore;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jdbi.v3.core.JdbiException;

/** Copies a single node's home folder into a cluster. The folder stays as it is, and a second run copies what is missing. */
public final class Move {
    /** What belongs to one node or to its keys stays behind. Every other table is copied. */
    private static final Set<String> STAYING = Set.of(Facts.TABLE, Nodes.TABLE, Sessions.TABLE);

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
        } catch (JdbiException e) {
            throw Database.explain(e);
        }
    }

    private void copyPictures(Database from, Database to, PictureFiles bucket, LongConsumer done, List<String> report) {
        PictureFiles folder = PictureFiles.inFolder(home);
        AtomicLong count = new AtomicLong();
        Predicate<String> copyFiles = id -> {
            Optional<byte[]> png = folder.read(id + Gallery.PICTURE);
            if (png.isEmpty()) {
                report.add("The file of picture %s is missing, so it is left out.".formatted(id));
                return false;
            }
            bucket.write(id + Gallery.PICTURE, png.get());
            folder.read(id + Gallery.SOURCE).ifPresent(file -> bucket.write(id + Gallery.SOURCE, file));
            return true;
        };
        new Inventory(from.jdbi())
                .copyTo(new Inventory(to.jdbi()), copyFiles, () -> done.accept(count.incrementAndGet()));
        report.add("The cluster has this home's %s pictures.".formatted(count));
    }

    /** In one transaction, so that no node sees a job before it can read it. */
    private static void copyRows(Database from, Database to, Secrets old, Secrets secrets, List<String> report) {
        to.jdbi().useTransaction(handle -> {
            Predicate<Map<String, Object>> isNew = JobStore.isOfNoKnownJob(handle);
            for (String table : Rows.tablesOf(handle)) {
                if (!STAYING.contains(table) && !Inventory.TABLES.contains(table)) {
                    from.jdbi()
                            .useHandle(reading -> Rows.forEach(reading, table, row -> {
                                if (isNew.test(row)) {
                                    row.computeIfPresent("picked", (column, picked) -> false);
                                    Rows.insert(handle, table, row);
                                }
                            }));
                }
            }
            JobStore.unfinished(handle).forEach(job -> SealedRequests.reseal(handle, job, old, secrets));
            ValveStore.reseal(handle, old, secrets)
                    .forEach(valve -> report.add(
                            "The saved %s opens with neither secret key. Set it again, or run this again with EASEL_OLD_SECRET_KEY."
                                    .formatted(valve)));
        });
    }
}
