package dev.easel.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.base.home.RunningService;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** The service on this machine's home folder. */
final class LocalService {
    private static final Duration LONGEST_START = Duration.ofMinutes(2);
    private static final Duration LONGEST_STOP = Duration.ofSeconds(60);

    private final Environment environment;
    private final Home home;

    LocalService(Environment environment) {
        this.environment = environment;
        home = environment.home();
    }

    String key() {
        return environment.serviceKey();
    }

    ServiceClient connect(Terminal terminal) {
        String key = key();
        RunningService running = RunningService.find(home).orElseGet(() -> start(terminal));
        List<String> unaware = running.unaware(environment);
        if (!unaware.isEmpty()) {
            terminal.say("Warning: the running service started without this %s. To apply it, run `./easel stop` first."
                    .formatted(String.join(", ", unaware)));
        }
        return new ServiceClient(running.url(), key);
    }

    int runInForeground() throws IOException, InterruptedException {
        Process process = command(List.of(), List.of()).inheritIO().start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(process.toHandle())));
        return process.waitFor();
    }

    boolean stop() {
        Optional<ProcessHandle> process = RunningService.find(home).flatMap(running -> ProcessHandle.of(running.pid()));
        process.ifPresent(this::stop);
        return process.isPresent();
    }

    private void stop(ProcessHandle service) {
        try {
            RunningService.askToStop(service, home);
            new Cancellation().waitFor(service.onExit(), LONGEST_STOP);
        } catch (ExecutionException | TimeoutException e) {
            throw EaselException.external(
                    "still_running", "Easel is still running. End process %s yourself.".formatted(service.pid()));
        } finally {
            home.stopRequest(service.pid()).toFile().delete();
        }
    }

    private RunningService start(Terminal terminal) {
        terminal.say("Starting Easel. `./easel link` opens its page, and `./easel stop` ends it.");
        try {
            File log = home.create().log().toFile();
            long logged = log.length();
            // In a session of its own, Ctrl-C and a closed terminal leave it running.
            List<String> detach = Stream.of("/usr/bin/setsid", "/usr/bin/nohup")
                    .filter(tool -> new File(tool).canExecute())
                    .limit(1)
                    .toList();
            Process process = command(detach, otherPort(terminal))
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.appendTo(log))
                    .start();
            process.getOutputStream().close();
            for (long deadline = System.nanoTime() + LONGEST_START.toNanos(); System.nanoTime() - deadline < 0; ) {
                Optional<RunningService> running = RunningService.find(home);
                if (running.isPresent()) {
                    return running.get();
                }
                // A service that lost the race for the home folder leaves the winner to wait for.
                if (!process.isAlive() && process.exitValue() != RunningService.EXIT_ALREADY_RUNNING) {
                    throw notStarted(linesSince(logged));
                }
                new Cancellation().sleep(Duration.ofMillis(100));
            }
            throw notStarted("It was not ready after " + LONGEST_START.toSeconds() + " s.");
        } catch (IOException e) {
            throw notStarted(Text.reason(e));
        }
    }

    /** The JVM's option for a free port, if the usual one is taken. */
    private List<String> otherPort(Terminal terminal) throws IOException {
        int port = environment.value(Variable.PORT);
        InetAddress host = InetAddress.getByName(environment.value(Variable.HOST));
        try {
            new ServerSocket(port, 1, host).close();
            return List.of();
        } catch (java.net.BindException taken) {
            try (ServerSocket free = new ServerSocket(0, 1, host)) {
                terminal.say(
                        "Warning: port %s is taken, so Easel uses %s this time. For an address that stays, set EASEL_PORT to a free port."
                                .formatted(port, free.getLocalPort()));
                return List.of("-Dquarkus.http.port=" + free.getLocalPort());
            }
        }
    }

    private String linesSince(long offset) throws IOException {
        try (InputStream log = Files.newInputStream(home.log())) {
            log.skipNBytes(offset);
            String text = new String(log.readAllBytes(), UTF_8);
            return text.contains("in use") || text.contains("already bound")
                    ? "Port %s is taken. Set EASEL_PORT to another.".formatted(environment.value(Variable.PORT))
                    : text.lines().limit(5).collect(joining("\n"));
        }
    }

    private EaselException notStarted(String why) {
        return new EaselException(
                EaselException.Kind.UNREACHABLE,
                "not_started",
                "Easel did not start. %s Its log is %s".formatted(why, home.log()));
    }

    /** The launcher names the jar and the file of the JVM's options. */
    private ProcessBuilder command(List<String> prefix, List<String> javaOptions) {
        List<String> command = new ArrayList<>(prefix);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        Path jar = Path.of(System.getProperty("easel.jar"));
        command.add("@" + System.getProperty("easel.options"));
        command.addAll(javaOptions);
        command.addAll(List.of("-jar", jar.toString()));
        ProcessBuilder builder = new ProcessBuilder(command);
        // The command may hold a key.
        builder.environment().remove(WindowsArguments.VARIABLE);
        return builder;
    }
}
