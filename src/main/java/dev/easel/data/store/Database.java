package dev.easel.data.store;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool.PoolInitializationException;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.PrivateFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationState;
import org.flywaydb.core.api.output.MigrateResult;
import org.jdbi.v3.core.ConnectionException;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.JdbiException;
import org.jdbi.v3.core.mapper.RowMapper;

/** The open database, migrated to this version's schema. */
public final class Database implements AutoCloseable {
    private final HikariDataSource pool;
    private final Jdbi jdbi;
    private final Flyway flyway;

    private final Optional<SqliteFile> sqlite;

    private Database(HikariConfig config, Optional<Path> file) {
        pool = new HikariDataSource(config);
        flyway = Flyway.configure()
                .dataSource(pool)
                .locations("classpath:db/migration")
                .javaMigrations(
                        new V3__SearchedText(),
                        new V6__OldSecrets(),
                        new V7__Scores(),
                        new V9__SearchIndex(),
                        new V12__Deleting())
                .failOnMissingLocations(true)
                .load();
        jdbi = Jdbi.create(pool);
        sqlite = file.map(path -> new SqliteFile(path, jdbi));
    }

    private Database migrated() {
        MigrateResult result = flyway.migrate();
        if (result.initialSchemaVersion != null
                && result.migrations.stream().anyMatch(done -> done.version.equals(V6__OldSecrets.VERSION))) {
            sqlite.ifPresent(SqliteFile::vacuum);
        }
        return this;
    }

    /** PostgreSQL where {@code EASEL_DB_URL} is set, else the home folder's own file. */
    public static Database open(Environment environment) {
        return openUnmigrated(environment).migrated();
    }

    /** For reading beside a service, which may be of another version. */
    public static Database openUnmigrated(Environment environment) {
        Optional<String> url = environment.find(Variable.DB_URL);
        if (url.isEmpty()) {
            return inFile(environment.home().create().database());
        }
        try {
            return new Database(PostgresAddress.configOf(url.get(), environment), Optional.empty());
        } catch (PoolInitializationException e) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "database",
                    "PostgreSQL cannot be opened (%s). Check EASEL_DB_URL, and that the database exists."
                            .formatted(Text.reason(e)));
        }
    }

    public static Database sqlite(Path file) {
        return inFile(file).migrated();
    }

    private static Database inFile(Path file) {
        try {
            // SQLite gives its log the permissions of this file.
            PrivateFiles.create(file);
        } catch (IOException e) {
            throw EaselException.cannotWrite("the database", e);
        }
        HikariConfig config = new HikariConfig();
        config.setDriverClassName("org.sqlite.JDBC");
        config.setJdbcUrl("jdbc:sqlite:" + file.toUri());
        config.setMaximumPoolSize(6);
        config.addDataSourceProperty("journal_mode", "WAL");
        config.addDataSourceProperty("synchronous", "NORMAL");
        config.addDataSourceProperty("foreign_keys", "true");
        config.addDataSourceProperty("busy_timeout", "30000");
        config.addDataSourceProperty("secure_delete", "true");
        config.setConnectionInitSql("PRAGMA wal_autocheckpoint = " + SqliteFile.PAGES_PER_CHECKPOINT);
        // A transaction that starts as a reader fails at once, without waiting, if it later meets a writer.
        config.addDataSourceProperty("transaction_mode", "IMMEDIATE");
        try {
            return new Database(config, Optional.of(file));
        } catch (PoolInitializationException e) {
            throw explain(new ConnectionException(Objects.requireNonNullElse(e.getCause(), e)));
        }
    }

    public Jdbi jdbi() {
        return jdbi;
    }

    /** The first column of a query. */
    public List<String> texts(String query, Object... values) {
        return jdbi.withHandle(handle -> Rows.texts(handle, query, values));
    }

    public Optional<String> text(String query, Object... values) {
        return texts(query, values).stream().findFirst();
    }

    /** The one number that a query gives. */
    public long number(String query, Object... values) {
        return jdbi.withHandle(
                handle -> handle.select(query, values).mapTo(long.class).one());
    }

    public <T> List<T> list(String query, RowMapper<T> mapper, Object... values) {
        return jdbi.withHandle(
                handle -> handle.select(query, values).map(mapper).list());
    }

    /** Gives how many rows it changed. Within a transaction of this thread's, it is part of that. */
    public int execute(String statement, Object... values) {
        return jdbi.withHandle(handle -> handle.execute(statement, values));
    }

    /** Deletes rows that hold users' words. False when there were none. */
    public boolean erase(String statement, Object... values) {
        boolean any = execute(statement, values) > 0;
        if (any) {
            rowsWereErased();
        }
        return any;
    }

    /** The number of the last migration that has been applied, by whichever version of Easel. */
    public int version() {
        return highest(MigrationState::isApplied);
    }

    /** That of the last one that this version has. */
    public int newestVersion() {
        return highest(MigrationState::isResolved);
    }

    private int highest(Predicate<MigrationState> wanted) {
        return Stream.of(flyway.info().all())
                .filter(migration -> wanted.test(migration.getState()))
                .mapToInt(migration -> migration.getVersion().getMajor().intValue())
                .max()
                .orElse(0);
    }

    public DataSource source() {
        return pool;
    }

    public boolean answers() {
        try (Connection connection = pool.getConnection()) {
            return connection.isValid(2);
        } catch (SQLException e) {
            return false;
        }
    }

    /** Whether other nodes may use it too. */
    public boolean isShared() {
        return sqlite.isEmpty();
    }

    /** To be called every few seconds: see {@link SqliteFile}. PostgreSQL looks after itself. */
    public void maintain() {
        sqlite.ifPresent(SqliteFile::maintain);
    }

    /** Has the next {@link #maintain} empty SQLite's log, which still holds the rows. */
    public void rowsWereErased() {
        sqlite.ifPresent(SqliteFile::rowsWereErased);
    }

    /** Makes transactions that lock the same name take turns. On SQLite all of them do already. */
    public void lock(Handle transaction, String name) {
        if (isShared()) {
            transaction
                    .select("SELECT 1 FROM pg_advisory_xact_lock(hashtext(?))", name)
                    .mapTo(int.class)
                    .one();
        }
    }

    /** Returns only once the disk has the change, and all before it. SQLite's other commits outlast a crash, but not a power cut. Inside another transaction it is only as durable as that one. */
    public <T> T inDurableTransaction(Function<Handle, T> change) {
        return jdbi.withHandle(handle -> {
            if (isShared() || handle.isInTransaction()) {
                return handle.inTransaction(transaction -> {
                    if (isShared()) {
                        transaction.execute("SET LOCAL synchronous_commit TO on");
                    }
                    return change.apply(transaction);
                });
            }
            handle.execute("PRAGMA synchronous = FULL");
            // On macOS, a plain fsync ends in the drive's cache.
            handle.execute("PRAGMA fullfsync = ON");
            try {
                return handle.inTransaction(change::apply);
            } finally {
                handle.execute("PRAGMA synchronous = NORMAL");
            }
        });
    }

    public void useDurableTransaction(Consumer<Handle> change) {
        inDurableTransaction(handle -> {
            change.accept(handle);
            return handle;
        });
    }

    /** Whether it was the database that failed, through whichever library. */
    public static boolean isFailure(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).anyMatch(SQLException.class::isInstance);
    }

    public static boolean isDiskFull(JdbiException failure) {
        return explain(failure).code().equals("disk");
    }

    /** What to tell a person. Jdbi's own message quotes the statement and its values, so it is left out. */
    public static EaselException explain(JdbiException failure) {
        String reason =
                failure.getCause() == null ? failure.getClass().getSimpleName() : Text.reason(failure.getCause());
        return reason.matches(".*(SQLITE_(FULL|IOERR|READONLY)|No space left).*")
                ? EaselException.cannotWrite("to the database", new IOException(reason))
                : new EaselException(
                        EaselException.Kind.INTERNAL,
                        "database",
                        "Easel's database failed (%s). Try again, or tell an admin.".formatted(reason));
    }

    @Override
    public void close() {
        pool.close();
    }
}
