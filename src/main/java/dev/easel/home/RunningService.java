package dev.easel.home;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.AtomicFiles;
import dev.easel.support.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.Optional;

/** The note that a service leaves in its home folder, by which the terminal client finds it. */
public record RunningService(long pid, String url) {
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
                    .map(process ->
                            new RunningService(process.pid(), note.path("url").asText()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    public static void announce(Home home, String url) throws IOException {
        ProcessHandle self = ProcessHandle.current();
        AtomicFiles.write(
                home.runningService(),
                Json.object()
                        .put("pid", self.pid())
                        .put("started", startOf(self))
                        .put("url", url)
                        .toString()
                        .getBytes(UTF_8));
    }

    private static long startOf(ProcessHandle process) {
        return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
    }
}
