package dev.easel.data.gallery;

import dev.easel.data.store.Database;
import dev.easel.data.store.Rows;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jboss.logging.Logger;
import org.jdbi.v3.core.JdbiException;

/** As {@link SignsInMemory}, by an index of pgvector's. It is on an expression, so the table is the same with and without. */
final class SignsInPgvector {
    private static final Logger LOG = Logger.getLogger(SignsInPgvector.class);
    private static final String AS_BITS = "CAST('x' || %s AS bit(" + SignsInMemory.BITS + "))";

    private final Database database;
    private final AtomicBoolean tried = new AtomicBoolean();
    private volatile boolean ready;

    SignsInPgvector(Database database) {
        this.database = database;
    }

    /** Not a migration, since pgvector may be installed at any time. */
    void prepare() {
        if (!database.isShared() || tried.getAndSet(true)) {
            return;
        }
        try {
            // Before 0.8 a scan ends when its first candidates are other users' pictures.
            if (has(
                    "SELECT 1 FROM pg_available_extensions WHERE name = 'vector' AND coalesce(installed_version, default_version) !~ '^0[.][0-7][.]'")) {
                if (!has(
                        "SELECT 1 FROM pg_index WHERE indexrelid = to_regclass('embeddings_by_signs') AND indisvalid")) {
                    List.of(
                                    "CREATE EXTENSION IF NOT EXISTS vector",
                                    "DROP INDEX CONCURRENTLY IF EXISTS embeddings_by_signs",
                                    "CREATE INDEX CONCURRENTLY embeddings_by_signs ON embeddings USING hnsw ((%s) bit_hamming_ops)"
                                            .formatted(AS_BITS.formatted("signs")))
                            .forEach(database::execute);
                }
                ready = true;
            }
        } catch (JdbiException e) {
            LOG.warnf(
                    "Pictures are searched without pgvector. To use it, run `CREATE EXTENSION vector` as a superuser, and restart Easel. %s",
                    Database.explain(e).getMessage());
        }
    }

    /** Empty without the index. */
    Optional<List<String>> nearest(String owner, String signs, int most) {
        if (!ready) {
            return Optional.empty();
        }
        return Optional.of(database.jdbi().inTransaction(handle -> {
            Rows.texts(
                    handle,
                    "SELECT set_config('hnsw.ef_search', ?, true), set_config('hnsw.iterative_scan', 'relaxed_order', true)",
                    String.valueOf(most));
            return Rows.texts(
                    handle,
                    "SELECT id FROM embeddings WHERE owner = ? AND signs IS NOT NULL ORDER BY %s <~> %s LIMIT %s"
                            .formatted(AS_BITS.formatted("signs"), AS_BITS.formatted("?"), most),
                    owner,
                    signs);
        }));
    }

    private boolean has(String query) {
        return !database.texts(query).isEmpty();
    }
}
