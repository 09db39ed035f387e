package dev.easel.app.backup;

import dev.easel.data.store.Database;
import dev.easel.data.store.Rows;
import java.nio.file.Path;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.transaction.TransactionIsolationLevel;

/** Every table as it stood at one moment, in an SQLite file. No writer waits for it. */
final class Snapshot {
    private Snapshot() {}

    static void write(Database database, Path file) {
        if (!database.isShared()) {
            database.execute("VACUUM INTO ?", file.toString());
            return;
        }
        Stores.requireThisVersion(database);
        try (Database copy = Database.sqlite(file);
                Handle from = database.jdbi().open()) {
            from.useTransaction(
                    TransactionIsolationLevel.REPEATABLE_READ,
                    reading -> copy.jdbi().useTransaction(writing -> copyTables(reading, writing)));
        }
    }

    private static void copyTables(Handle from, Handle to) {
        to.execute("PRAGMA defer_foreign_keys = ON");
        for (String table : Rows.tablesOf(from)) {
            Rows.forEach(from, table, row -> Rows.insert(to, table, row));
        }
    }
}
