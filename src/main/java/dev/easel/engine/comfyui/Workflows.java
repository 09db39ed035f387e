package dev.easel.engine.comfyui;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Names;
import dev.easel.support.Text;
import dev.easel.support.TextFiles;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The API-format workflows in the home folder. A name is looked up among the files, never joined to a path. */
final class Workflows {
    private static final long LARGEST = 20_000_000;

    private final Path folder;

    Workflows(Path folder) {
        this.folder = folder;
    }

    Workflow read(String typed) {
        Map<String, Path> files = files();
        if (files.isEmpty()) {
            throw EaselException.badInput(
                    "unknown_name",
                    "There are no workflows. Put one, exported in API format, into `workflows/` in Easel's home folder.");
        }
        String name = Names.one(typed, files.keySet(), "Easel", "workflow");
        JsonNode json = parse(name, requireNonNull(files.get(name)));
        if (json.path("nodes").isArray()) {
            throw refusal(
                    name,
                    "is in ComfyUI's UI format. Open it in ComfyUI, choose Workflow > Export (API), and save that file here.");
        }
        // A saved request wraps the graph.
        JsonNode graph =
                json.path("prompt").isObject() && !json.path("prompt").has("class_type") ? json.path("prompt") : json;
        ObjectNode nodes = Json.object();
        graph.properties().stream()
                .filter(node -> node.getValue().path("class_type").isTextual()
                        && node.getValue().path("inputs").isObject())
                .forEach(node -> nodes.set(node.getKey(), node.getValue()));
        if (nodes.isEmpty()) {
            throw refusal(name, "holds no nodes. Export it from ComfyUI with Workflow > Export (API).");
        }
        return new Workflow(name, nodes);
    }

    private static JsonNode parse(String name, Path file) {
        try {
            if (Files.size(file) > LARGEST) {
                throw refusal(name, "is over " + Text.bytes(LARGEST) + ". Export it again without embedded pictures.");
            }
            return Json.MAPPER.readTree(TextFiles.read(file));
        } catch (JsonProcessingException e) {
            throw refusal(
                    name,
                    "is not valid JSON%s. Export it again."
                            .formatted(
                                    e.getLocation() == null
                                            ? ""
                                            : " at line " + e.getLocation().getLineNr()));
        } catch (IOException e) {
            throw refusal(name, "cannot be read (" + Text.reason(e) + "). Check its permissions.");
        }
    }

    private Map<String, Path> files() {
        Map<String, Path> found = new TreeMap<>();
        if (Files.isDirectory(folder)) {
            try (Stream<Path> all = Files.walk(folder, 4, FileVisitOption.FOLLOW_LINKS)) {
                all.filter(file -> Files.isRegularFile(file)
                                && String.valueOf(file.getFileName()).matches("(?i)[^.].*\\.json"))
                        .forEach(file -> found.put(
                                Names.withoutExtension(
                                        folder.relativize(file).toString().replace(File.separatorChar, '/')),
                                file));
            } catch (IOException | UncheckedIOException e) {
                throw EaselException.badInput(
                        "bad_workflow",
                        "The `workflows/` folder cannot be read (%s). Check its permissions."
                                .formatted(Text.reason(e)));
            }
        }
        return found;
    }

    static EaselException refusal(String name, String problem) {
        return EaselException.badInput("bad_workflow", "The workflow " + quote(name) + " " + problem);
    }
}
