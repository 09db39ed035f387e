package dev.easel.testing;

import dev.easel.base.home.Environment;
import dev.easel.data.store.Database;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a class's tests on SQLite and on PostgreSQL, each with a new home and a new database. */
@ParameterizedClass
@ValueSource(strings = {"SQLite", "PostgreSQL"})
public abstract class OnEachDatabase {
    @TempDir
    protected Path home;

    @AutoClose
    protected Database database;

    protected Environment environment;

    @Parameter
    String kind;

    @BeforeEach
    void openDatabase() throws Exception {
        environment = new Environment(Map.of(
                "EASEL_HOME", home.toString(), "EASEL_DB_URL", kind.equals("SQLite") ? "" : Postgres.newDatabase()));
        database = Database.open(environment);
    }
}
