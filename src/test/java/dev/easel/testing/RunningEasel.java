package dev.easel.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jdbi.v3.core.Jdbi;

/** The packaged service, in a process of its own. It is offline unless the test names a hub. */
public final class RunningEasel implements AutoCloseable {
    public static final String KEY = "service-key-of-the-tests";

    /** With this among its settings, the launcher starts it. Otherwise its JVM is set to start fast, not to run fast. */
    public static final String AS_SHIPPED = "AS_SHIPPED";

    private static final Path JAR = Path.of(System.getProperty("easel.jar", "target/quarkus-app/quarkus-run.jar"))
            .toAbsolutePath();
    private static final List<String> QUICK_START = List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote");

    public final Path home;
    private final Map<String, String> environment = new HashMap<>();
    private final List<String> jvmOptions;
    private final int port;
    private Child process;
    private int logStart;

    public RunningEasel(Map<String, String> settings) throws IOException {
        this(Child.scratch("easel"), settings);
    }

    public RunningEasel(Path home, Map<String, String> settings) throws IOException {
        this(home, settings, ClassArchive.optionsFor(JAR));
    }

    RunningEasel(Path home, Map<String, String> settings, List<String> jvmOptions) throws IOException {
        this.home = home;
        this.jvmOptions = jvmOptions;
        port = Child.freePort();
        environment.putAll(Map.of(
                "EASEL_HOME",
                home.toString(),
                "EASEL_PORT",
                String.valueOf(port),
                "EASEL_API_KEY",
                KEY,
                "EASEL_OFFLINE",
                String.valueOf(!settings.containsKey("HF_ENDPOINT")),
                "HF_HOME",
                home.resolve("hf").toString()));
        if (settings.containsKey("HF_ENDPOINT")) {
            environment.put("EASEL_EASY_CLOUD_MODE", "off");
        }
        environment.putAll(settings);
        start();
    }

    public void start() throws IOException {
        List<String> command = new ArrayList<>();
        if (environment.containsKey(AS_SHIPPED)) {
            command.addAll(List.of(Path.of("easel").toAbsolutePath().toString(), "serve"));
        } else {
            command.add(Child.JAVA);
            command.addAll(QUICK_START);
            command.addAll(jvmOptions);
            command.addAll(List.of("-jar", JAR.toString()));
        }
        process = new Child(command, environment, home.resolve("service.log")).awaitAnswer(withoutKey(), "/q/health");
    }

    @SafeVarargs
    public static Map<String, String> merged(Map<String, String>... settings) {
        Map<String, String> all = new HashMap<>();
        for (Map<String, String> some : settings) {
            all.putAll(some);
        }
        return all;
    }

    public List<Path> pictureFiles() throws IOException {
        return TestFiles.under(home.resolve("images"));
    }

    /** @param name in the home folder */
    public Path write(String name, String text) throws IOException {
        return TestFiles.write(home.resolve(name), text);
    }

    /** @param databaseToo whether even the room that the database has set aside cannot be written to */
    public void fillDisk(boolean databaseToo) throws IOException, InterruptedException {
        process.limitFileSize(databaseToo ? "0" : "3900000");
    }

    public void freeDisk() throws IOException, InterruptedException {
        process.limitFileSize("unlimited");
    }

    /** The first column of a query on the home folder's database. */
    public List<String> select(String query) {
        return database()
                .withHandle(handle -> handle.select(query).mapTo(String.class).list());
    }

    public void execute(String statement, Object... values) {
        database().useHandle(handle -> handle.execute(statement, values));
    }

    public Jdbi database() {
        return Jdbi.create("jdbc:sqlite:" + home.resolve("easel.db") + "?busy_timeout=30000");
    }

    public void kill() {
        process.kill();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    public Optional<ProcessHandle> worker() {
        return process.children().stream().findFirst();
    }

    public long megabytes(String field) throws IOException {
        return process.megabytes(field);
    }

    public double cpuSeconds() {
        return process.cpuSeconds();
    }

    public String url() {
        return "http://127.0.0.1:" + port;
    }

    public String log() throws IOException {
        return process.log().substring(logStart);
    }

    void forgetLog() throws IOException {
        logStart = process.log().length();
    }

    public Http withoutKey() {
        return new Http(url(), Map.of());
    }

    public Http nobody() {
        return withoutKey().with("Authorization", "Bearer " + KEY);
    }

    public Http as(String user) {
        return nobody().with("X-OpenWebUI-User-Id", user);
    }

    public Http member(String user, String groups) {
        return as(user).with("X-OpenWebUI-User-Groups", groups);
    }

    public Http admin(String user) {
        return as(user).with("X-OpenWebUI-User-Role", "admin");
    }

    /** As the Pipelines page does. An empty value clears a valve. */
    public void setAdminValves(Map<String, ?> valves) {
        nobody().post("/v1/easel-filter/valves/update", valves).ok();
    }

    public JsonNode plan(String user, String message) {
        return as(user).plan(message);
    }

    public ChatReply chat(String user, Object message) {
        return ChatReply.of(as(user).inChat("chat"), message);
    }

    /** The text of the reply. */
    public String say(String user, Object message) {
        return as(user).say(message);
    }

    public Submitted submit(String user, String message) {
        return Submitted.of(as(user), message);
    }

    /** Everything that the service has written to disk but pictures and caches, as text. */
    public String storedText() throws IOException {
        StringBuilder text = new StringBuilder();
        try (Stream<Path> files = Files.list(home)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                text.append(new String(Files.readAllBytes(file), ISO_8859_1));
            }
        }
        return text.toString();
    }

    @Override
    public void close() {
        process.close();
    }
}
