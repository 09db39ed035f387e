package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assumptions.assumeThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A server process that a test starts and ends. It inherits no setting that could point it at a real service. */
public final class Child implements AutoCloseable {
    public static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();
    private static final String PRLIMIT = "/usr/bin/prlimit";

    private final Process process;
    private final Path log;

    public Child(List<String> command, Map<String, String> environment, Path log) throws IOException {
        this.log = log;
        process = isolated(command, environment)
                .directory(log.getParent().toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
                .start();
    }

    public static ProcessBuilder isolated(List<String> command, Map<String, String> environment) {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment()
                .keySet()
                .removeIf(name -> name.matches("(?i)(EASEL|HF|OPENAI|GEMINI|GOOGLE|OLLAMA|AWS)_.*|.*_proxy"));
        builder.environment()
                .putAll(Map.of(
                        "ORT_DISABLE_TELEMETRY",
                        "1",
                        "HF_HUB_DISABLE_TELEMETRY",
                        "1",
                        "DO_NOT_TRACK",
                        "1",
                        "EASEL_DEVICE",
                        "cpu",
                        "PYTHONDONTWRITEBYTECODE",
                        "1"));
        builder.environment().putAll(environment);
        return builder;
    }

    public static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    /** On loopback, where nothing listens. */
    public static String deadAddress() throws IOException {
        return "http://127.0.0.1:" + freePort();
    }

    /** A folder under target, which outlives the test so that its logs can be read. */
    public static Path scratch(String name) throws IOException {
        return Files.createTempDirectory(Files.createDirectories(Path.of("target", "scratch")), name)
                .toAbsolutePath();
    }

    public Child awaitAnswer(Http http, String path) throws IOException {
        try {
            await().atMost(Duration.ofMinutes(5))
                    .ignoreException(UncheckedIOException.class)
                    .until(() -> !process.isAlive() || http.get(path).status() == 200);
            assertThat(process.isAlive()).as("The server ended: %s", log()).isTrue();
            return this;
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    public String log() throws IOException {
        return new String(Files.readAllBytes(log), UTF_8);
    }

    boolean isAlive() {
        return process.isAlive();
    }

    /** The processes that it has started and that still run. */
    public List<ProcessHandle> children() {
        return process.descendants().toList();
    }

    /** A line of Linux's account of the process and its children, such as {@code VmRSS}, in megabytes. */
    public long megabytes(String field) throws IOException {
        long kilobytes = 0;
        for (ProcessHandle one : Stream.concat(Stream.of(process.toHandle()), process.descendants())
                .toList()) {
            kilobytes += Files.readAllLines(Path.of("/proc", String.valueOf(one.pid()), "status")).stream()
                    .filter(line -> line.startsWith(field + ":"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        }
        return kilobytes * 1024 / 1_000_000;
    }

    /** Makes every write past that place in a file fail, as on a full disk. It skips the test where there is no prlimit. */
    public void limitFileSize(String bytes) throws IOException, InterruptedException {
        assumeThat(Path.of(PRLIMIT)).isExecutable();
        Process limit = new ProcessBuilder(PRLIMIT, "--pid=" + process.pid(), "--fsize=" + bytes + ":").start();
        assertThat(limit.waitFor()).isZero();
    }

    /** Its own and its descendants'. */
    public double cpuSeconds() {
        return Stream.concat(Stream.of(process.toHandle()), process.descendants())
                .flatMap(one -> one.info().totalCpuDuration().stream())
                .mapToDouble(time -> time.toMillis() / 1e3)
                .sum();
    }

    /** As {@code kill -9} does. */
    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit().completeOnTimeout(process, 60, TimeUnit.SECONDS).join();
        kill();
    }
}
