package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A real PostgreSQL on loopback, from the system's own programs, with its data in a temporary folder. */
public final class Postgres implements AutoCloseable {
    /** It holds what a URL must escape. */
    public static final String PASSWORD = "p@ss:of+the tests";

    private final Path folder = Files.createTempDirectory("easel-postgres");
    private final int port = Child.freePort();
    private int databases;

    public Postgres() throws IOException, InterruptedException {
        Files.writeString(folder.resolve("password"), PASSWORD);
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
        run(
                "initdb",
                "--no-sync",
                "--username=easel",
                "--pwfile=password",
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--no-locale",
                "data");
        run("pg_ctl", "--pgdata=data", "--log=log", "--wait", "start", "--options=-h 127.0.0.1 -k '' -p " + port);
        // The server is no child of this process, so an interrupted test run would leave it behind.
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    /** The URL of a new, empty database. */
    public synchronized String newDatabase() throws SQLException {
        String name = "test" + ++databases;
        try (Connection connection = DriverManager.getConnection(
                        "jdbc:postgresql://127.0.0.1:" + port + "/postgres", "easel", PASSWORD);
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE DATABASE " + name);
        }
        return "postgresql://easel:%s@127.0.0.1:%s/%s"
                .formatted(PASSWORD.replace("@", "%40").replace(" ", "%20"), port, name);
    }

    private void run(String program, String... arguments) throws IOException, InterruptedException {
        // PostgreSQL refuses to run as root.
        List<String> command = new ArrayList<>(
                System.getProperty("user.name").equals("root") ? List.of("runuser", "-u", "nobody", "--") : List.of());
        command.add(find(program));
        command.addAll(List.of(arguments));
        Path output = folder.resolve(program + ".txt");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        assertThat(process.waitFor())
                .as("%s: %s", command, Files.readString(output))
                .isZero();
    }

    /** Debian keeps the server's programs off the path. */
    private static String find(String program) {
        Stream<String> versions = Stream.ofNullable(new File("/usr/lib/postgresql").listFiles())
                .flatMap(Stream::of)
                .map(version -> version + "/bin");
        return Stream.concat(Pattern.compile(File.pathSeparator).splitAsStream(System.getenv("PATH")), versions)
                .map(bin -> Path.of(bin, program))
                .filter(Files::isExecutable)
                .findFirst()
                .orElseThrow(
                        () -> new AssertionError(
                                "The storage tests need PostgreSQL's server programs. Install them, as in `apt install postgresql`."))
                .toString();
    }

    @Override
    public synchronized void close() {
        if (!Files.exists(folder)) {
            return;
        }
        try {
            run("pg_ctl", "--pgdata=data", "--mode=immediate", "--wait", "stop");
            try (Stream<Path> files = Files.walk(folder)) {
                files.sorted(Comparator.reverseOrder())
                        .forEach(file -> file.toFile().delete());
            }
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
