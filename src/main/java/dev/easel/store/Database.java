package dev.easel.store;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.easel.home.Environment;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** The open database, migrated to this version's schema. */
public final class Database implements AutoCloseable {
    private final HikariDataSource pool;
    private final Jdbi jdbi;

    private final boolean shared;

    private Database(HikariConfig config, boolean shared) {
        this.shared = shared;
        pool = new HikariDataSource(config);
        Flyway.configure()
                .dataSource(pool)
                .locations("classpath:db/migration")
                .javaMigrations(new V3__SearchedText())
                .failOnMissingLocations(true)
                .load()
                .migrate();
        jdbi = Jdbi.create(pool);
    }

    /** PostgreSQL where {@code EASEL_DB_URL} is set, else the home folder's own file. */
    public static Database open(Environment environment) {
        Optional<String> url = environment.get("EASEL_DB_URL");
        if (url.isEmpty()) {
            return sqlite(environment.home().create().database());
        }
        try {
            return new Database(PostgresAddress.configOf(url.get(), environment), true);
        } catch (com.zaxxer.hikari.pool.HikariPool.PoolInitializationException e) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "database",
                    "PostgreSQL cannot be opened (%s). Check EASEL_DB_URL, and that the database exists."
                            .formatted(Text.reason(e)));
        }
    }

    public static Database sqlite(Path file) {
        HikariConfig config = new HikariConfig();
        config.setDriverClassName("org.sqlite.JDBC");
        config.setJdbcUrl("jdbc:sqlite:" + file.toUri());
        config.setMaximumPoolSize(6);
        config.addDataSourceProperty("journal_mode", "WAL");
        config.addDataSourceProperty("synchronous", "NORMAL");
        config.addDataSourceProperty("foreign_keys", "true");
        config.addDataSourceProperty("busy_timeout", "30000");
        // A transaction that starts as a reader fails at once, without waiting, if it later meets a writer.
        config.addDataSourceProperty("transaction_mode", "IMMEDIATE");
        return new Database(config, false);
    }

    public Jdbi jdbi() {
        return jdbi;
    }

    public DataSource source() {
        return pool;
    }

    public boolean answers() {
        try (java.sql.Connection connection = pool.getConnection()) {
            return connection.isValid(2);
        } catch (SQLException e) {
            return false;
        }
    }

    /** Whether other nodes may use it too. */
    public boolean isShared() {
        return shared;
    }

    /** Makes transactions that lock the same name take turns. On SQLite all of them do already. */
    public void lock(Handle transaction, String name) {
        if (shared) {
            transaction
                    .select("SELECT 1 FROM pg_advisory_xact_lock(hashtext(?))", name)
                    .mapTo(int.class)
                    .one();
        }
    }

    /** Whether it was the database that failed, through whichever library. */
    public static boolean isFailure(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).anyMatch(SQLException.class::isInstance);
    }

    /** What to tell a person. Jdbi's own message quotes the statement and its values, so it is left out. */
    public static EaselException explain(org.jdbi.v3.core.JdbiException failure) {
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
