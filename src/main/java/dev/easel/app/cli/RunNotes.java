package dev.easel.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.settings.option.KeyMask;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** How far a run of many jobs has come, noted in the home folder so that the same command goes on from there. */
final class RunNotes {
    private final Path file;
    private final ObjectNode notes;

    /** The input, the output, the message and the request's attachments tell one run from another. */
    RunNotes(CliContext session, Path input, Path output, JobOrder request, boolean restart) {
        String attached = (request.images().isEmpty() ? "" : Json.write(request.images())) + request.mask();
        file = session.environment
                .home()
                .folder()
                .resolve("runs")
                .resolve(Hashes.sha256(Json.write(List.of(
                                        input.toAbsolutePath().normalize().toString(),
                                        output.toAbsolutePath().normalize().toString(),
                                        KeyMask.mask(request.message())))
                                + attached)
                        + ".json");
        notes = restart ? Json.object() : load(file);
    }

    JsonNode get(String key) {
        return notes.path(key);
    }

    void put(String key, JsonNode note) {
        notes.set(key, note);
        write();
    }

    void remove(String... keys) {
        notes.remove(List.of(keys));
        write();
    }

    private void write() {
        try {
            AtomicFiles.write(file, notes.toString().getBytes(UTF_8));
        } catch (IOException e) {
            throw EaselException.cannotWrite("the run's progress", e);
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
