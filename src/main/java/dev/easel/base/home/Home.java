package dev.easel.base.home;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The folder that holds all of Easel's state. */
public record Home(Path folder) {
    public static Home of(Map<String, String> environment) {
        return new Home(Variable.HOME
                .in(environment)
                .orElseGet(() -> dataFolder(environment).resolve("easel"))
                .toAbsolutePath()
                .normalize());
    }

    public static Path userFolder(Map<String, String> environment) {
        return Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")));
    }

    private static Path dataFolder(Map<String, String> environment) {
        String system = System.getProperty("os.name");
        if (system.startsWith("Mac")) {
            return userFolder(environment).resolve("Library/Application Support");
        }
        String named = environment.getOrDefault(system.startsWith("Windows") ? "LOCALAPPDATA" : "XDG_DATA_HOME", "");
        return named.isBlank() ? userFolder(environment).resolve(".local/share") : Path.of(named);
    }

    public Path database() {
        return folder.resolve("easel.db");
    }

    public Path images() {
        return folder.resolve("images");
    }

    public Path models() {
        return folder.resolve("models");
    }

    public Path references() {
        return folder.resolve("references");
    }

    public Path wildcards() {
        return folder.resolve("wildcards");
    }

    public Path workflows() {
        return folder.resolve("workflows");
    }

    /** The operator's own copies of the files in the package's valves folder. */
    public Path valves() {
        return folder.resolve("valves");
    }

    /** Everything here can be made again. */
    public Path cache() {
        return folder.resolve("cache");
    }

    public Path serviceKey() {
        return folder.resolve("service.key");
    }

    public Path secretKey() {
        return folder.resolve("secret.key");
    }

    public Path runningService() {
        return folder.resolve("service.json");
    }

    public Path stopRequest(long pid) {
        return folder.resolve("stop-" + pid);
    }

    public Path log() {
        return folder.resolve("service.log");
    }

    /** For a folder that Easel did not make, and whose own permissions it leaves alone. Models may be shared with others. */
    void restrictFiles() throws IOException {
        Path database = database();
        List<Path> files = List.of(
                database,
                Path.of(database + "-wal"),
                Path.of(database + "-shm"),
                serviceKey(),
                secretKey(),
                log(),
                valves(),
                Files.createDirectories(images()),
                Files.createDirectories(cache()));
        files.forEach(PrivateFiles::restrict);
    }

    /** Makes the folder if need be, closed to other users. */
    public Home create() {
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
                PrivateFiles.restrict(folder);
            }
            return this;
        } catch (IOException e) {
            throw EaselException.cannotWrite("the home folder " + quote(folder.toString()), e);
        }
    }
}
