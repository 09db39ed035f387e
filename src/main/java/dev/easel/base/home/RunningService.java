package dev.easel.base.home;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The note that a service leaves in its home folder, by which the terminal client finds it. */
public record RunningService(long pid, String url, Set<String> settings) {
    /** The exit code of a service that found another on its home folder. */
    public static final int EXIT_ALREADY_RUNNING = 4;

    /** Empty when there is no note, or its process has ended. */
    public static Optional<RunningService> find(Home home) {
        try {
            JsonNode note = Json.parse(Files.readAllBytes(home.runningService()));
            // Process ids are used again, so the start time must match too.
            return ProcessHandle.of(note.path("pid").asLong(Integer.MAX_VALUE))
                    .filter(process ->
                            Math.abs(startOf(process) - note.path("started").asLong()) < 2000)
                    .map(process -> new RunningService(
                            process.pid(),
                            note.path("url").asText(),
                            Json.items(note.path("settings")).map(Json::text).collect(Collectors.toSet())));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    public static void announce(Environment environment, String url) throws IOException {
        ProcessHandle self = ProcessHandle.current();
        ObjectNode note = Json.object()
                .put("pid", self.pid())
                .put("started", startOf(self))
                .put("url", url);
        note.set(
                "settings",
                Json.tree(environment.serviceVariables().stream()
                        .map(name -> fingerprint(environment, name))
                        .toList()));
        AtomicFiles.write(environment.home().runningService(), note.toString().getBytes(UTF_8));
    }

    /** Asks that process to finish its work and end. On Windows a signal would kill it at once, so it finds a file. */
    public static void askToStop(ProcessHandle service, Home home) {
        if (service.supportsNormalTermination()) {
            service.destroy();
            return;
        }
        try {
            AtomicFiles.write(home.stopRequest(service.pid()), new byte[0]);
        } catch (IOException e) {
            throw EaselException.cannotWrite("the request to stop", e);
        }
    }

    /** The variables that are set here, but that the service did not start with. */
    public List<String> unaware(Environment environment) {
        return environment.serviceVariables().stream()
                .filter(name -> !settings.contains(fingerprint(environment, name)))
                .toList();
    }

    /** Of a key or a password, only that it is set: a hash of a weak one could be reversed. */
    private static String fingerprint(Environment environment, String name) {
        return name.matches(".*_(AUTH|KEY|TOKEN|SECRET|PASSWORD|DB_URL)")
                ? name
                : Hashes.sha256(name + "=" + environment.get(name).orElse(""));
    }

    private static long startOf(ProcessHandle process) {
        return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
    }
}
