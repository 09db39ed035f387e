package dev.easel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.easel.command.KeyMask;
import dev.easel.support.AtomicFiles;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** How far a run of many jobs has come, noted in the home folder so that the same command goes on from there. */
final class RunNotes {
    private final Path file;
    private final ObjectNode notes;

    /** The input, the output, the message and the request's attachments tell one run from another. */
    RunNotes(Session session, Path input, Path output, String message, JsonNode request, boolean restart) {
        String attached =
                request.path("images").toString() + request.path("mask").asText();
        file = session.environment
                .home()
                .folder()
                .resolve("runs")
                .resolve(Hashes.sha256(Json.write(List.of(
                                        input.toAbsolutePath().normalize().toString(),
                                        output.toAbsolutePath().normalize().toString(),
                                        KeyMask.mask(message)))
                                + attached)
                        + ".json");
        notes = restart ? Json.object() : load(file);
    }

    JsonNode get(String key) {
        return notes.path(key);
    }

    void put(String key, JsonNode note) {
        try {
            AtomicFiles.write(file, notes.set(key, note).toString().getBytes(UTF_8));
        } catch (IOException e) {
            throw EaselException.cannotWrite("the run's progress", e);
        }
    }

    /** Runs the request, or takes up the job that is noted under the key. A refused request comes back as a failed job. */
    ObjectNode run(
            String key,
            ObjectNode request,
            ServiceClient client,
            JobWatcher watcher,
            BiConsumer<String, Double> progress) {
        try {
            String id = earlierJob(client, get(key).asText())
                    .orElseGet(() -> client.submit(request).path("id").asText());
            put(key, TextNode.valueOf(id));
            return (ObjectNode) watcher.own(id, progress);
        } catch (EaselException e) {
            if (e.kind() != EaselException.Kind.BAD_INPUT) {
                throw e;
            }
            return Session.jsonOf(e);
        }
    }

    /** A job that an interrupted run left behind may have gone on without it. */
    private static Optional<String> earlierJob(ServiceClient client, String id) {
        try {
            return Optional.of(id)
                    .filter(known ->
                            !known.isEmpty() && JobWatcher.exitCodeOf(client.get(JobWatcher.pathOf(known))) == 0);
        } catch (EaselException e) {
            if (e.code().equals("not_found")) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private static ObjectNode load(Path file) {
        try {
            return Json.parse(Files.readAllBytes(file)) instanceof ObjectNode notes ? notes : Json.object();
        } catch (IOException e) {
            return Json.object();
        }
    }
}
