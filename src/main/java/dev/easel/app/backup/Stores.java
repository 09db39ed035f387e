package dev.easel.app.backup;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.RunningService;
import dev.easel.data.store.Database;
import java.nio.file.Files;
import java.util.stream.Stream;

/** Opens the data that the service uses, and changes none of it. */
final class Stores {
    private Stores() {}

    /** @throws EaselException when this terminal would read other data than the service, or none */
    static Database open(Environment environment) {
        RunningService.find(environment.home())
                .ifPresent(service -> Stream.of(Variable.DB_URL, Variable.S3_SECRET_KEY)
                        .filter(name -> service.settings().contains(name.toString()) != environment.has(name))
                        .findFirst()
                        .ifPresent(name -> {
                            throw EaselException.badInput(
                                    "bad_value",
                                    "Only one of this terminal and the running service has %s. Set EASEL_DB_URL and the EASEL_S3_ variables as the service has them."
                                            .formatted(name));
                        }));
        if (!environment.has(Variable.DB_URL)
                && !Files.exists(environment.home().database())) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s holds no easel.db. Set EASEL_HOME, or EASEL_DB_URL, as the service has it."
                            .formatted(environment.home().folder()));
        }
        return Database.openUnmigrated(environment);
    }

    static void requireThisVersion(Database database) {
        if (database.version() != database.newestVersion()) {
            throw EaselException.badInput(
                    "other_version",
                    "The database belongs to another version of Easel. Use that version, or first upgrade it with `./easel stop` and `./easel status --start`.");
        }
    }
}
