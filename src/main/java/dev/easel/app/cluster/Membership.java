package dev.easel.app.cluster;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.gallery.PictureFiles;
import dev.easel.data.store.Database;
import dev.easel.data.store.Facts;
import dev.easel.job.queue.NodeChoice;

/** What a node checks before it joins the others. */
public final class Membership {
    private static final String FACT = "secret key";

    private Membership() {}

    /** @throws EaselException naming the variable that is wrong */
    public static void check(Environment environment) {
        NodeChoice.enginesOf(environment);
        PictureFiles.of(environment).check();
        if (environment.has(Variable.DB_URL)) {
            try (Database database = Database.open(environment)) {
                checkSecretKey(database, new Secrets(environment.secretKey()));
            }
        }
    }

    /** @throws EaselException when the database belongs to another secret key, with which stored keys would not open */
    static void checkSecretKey(Database database, Secrets secrets) {
        String mine = secrets.sign("fingerprint", FACT);
        String theirs = database.jdbi().withHandle(handle -> Facts.putIfAbsent(handle, FACT, mine));
        if (!theirs.equals(mine)) {
            throw EaselException.badInput(
                    "bad_key",
                    "This database was set up with another secret key. Set EASEL_SECRET_KEY to the one that the other nodes have; a node that made its own keeps it in secret.key.");
        }
    }
}
