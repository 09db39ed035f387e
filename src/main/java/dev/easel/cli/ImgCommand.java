package dev.easel.cli;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Option;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

/** {@code easel img ...}: sends the words as a job, shows its progress and saves its pictures. */
final class ImgCommand {
    private static final Duration POLL = Duration.ofMillis(150);

    private final Terminal terminal = new Terminal();
    private final String message;
    private boolean json;
    private Path output = Path.of("");

    ImgCommand(List<String> arguments) {
        List<String> words = new ArrayList<>();
        for (Iterator<String> rest = arguments.iterator(); rest.hasNext(); ) {
            String argument = rest.next();
            if (argument.equals("--json")) {
                json = true;
            } else if (argument.startsWith("--output=")) {
                output = Path.of(argument.substring("--output=".length()));
            } else if (argument.equals("--output") || argument.equals("-o")) {
                if (!rest.hasNext()) {
                    throw EaselException.badInput("bad_value", "`--output` needs the name of a PNG file or a folder.");
                }
                output = Path.of(rest.next());
            } else {
                words.add(argument);
            }
        }
        // A lone argument is a whole command in quotes; among several, the shell took the quotes off a value.
        message = words.size() <= 2
                ? String.join(" ", words)
                : IntStream.range(0, words.size())
                        .mapToObj(index -> requoted(words.get(index), index == 0 ? "" : words.get(index - 1)))
                        .collect(joining(" "));
    }

    private static String requoted(String word, String previous) {
        if (!word.contains(" ") || word.contains("\"")) {
            return word;
        }
        if (previous.startsWith("--")
                && Option.named(previous.substring(2))
                        .filter(option -> !option.isFlag())
                        .isPresent()) {
            return '"' + word + '"';
        }
        int equals = word.indexOf('=');
        String value = word.substring(equals + 1);
        boolean isValue = equals > 0
                && Option.named(word.substring(0, equals))
                        .filter(option -> option.type().reader().apply(value).isPresent())
                        .isPresent();
        return isValue ? word.substring(0, equals + 1) + '"' + value + '"' : word;
    }

    int run(LocalService service) {
        try {
            ServiceClient client = service.connect(terminal);
            JsonNode job = follow(
                    client,
                    "/api/jobs/"
                            + client.post("/api/jobs", Json.object().put("message", message))
                                    .path("id")
                                    .asText());
            report(job, client);
            return job.path("status").asText().equals("done") ? 0 : Main.FAILED;
        } catch (EaselException e) {
            terminal.clear();
            if (json) {
                ObjectNode failure = Json.object().put("status", "failed");
                failure.putObject("error").put("code", e.code()).put("message", e.getMessage());
                System.out.println(failure);
            }
            return Main.complain(e);
        }
    }

    private JsonNode follow(ServiceClient client, String path) {
        AtomicBoolean unfinished = new AtomicBoolean(true);
        // Ctrl-C stops the job too, not just this view of it.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (unfinished.get()) {
                client.delete(path);
            }
        }));
        try {
            while (true) {
                JsonNode job = client.get(path);
                if (!Set.of("queued", "running").contains(job.path("status").asText())) {
                    return job;
                }
                if (job.has("progress")) {
                    terminal.progress(
                            job.at("/progress/text").asText(),
                            job.at("/progress/fraction").asDouble(-1));
                }
                new Cancellation().sleep(POLL);
            }
        } finally {
            unfinished.set(false);
            terminal.clear();
        }
    }

    private void report(JsonNode job, ServiceClient client) {
        List<Path> saved = new ArrayList<>();
        for (JsonNode image : job.path("images")) {
            saved.add(save(client, image.path("id").asText(), saved.size()));
            ((ObjectNode) image).put("path", saved.get(saved.size() - 1).toString());
        }
        if (json) {
            System.out.println(job);
            return;
        }
        job.path("citations")
                .forEach(citation -> terminal.say(citation.path("name").asText() + "\n"
                        + plain(citation.path("text").asText()).indent(2)));
        job.path("warnings").forEach(warning -> terminal.say("Warning: " + warning.asText()));
        if (!job.path("text").asText().isEmpty()) {
            System.out.println(Terminal.printable(job.path("text").asText()));
        }
        terminal.say(job.path("summary").asText(job.at("/error/message").asText()));
        saved.forEach(System.out::println);
    }

    /** Markdown without its fences and escapes. */
    private static String plain(String markdown) {
        return markdown.lines()
                .filter(line -> !line.isEmpty() && !line.matches("`{3,}\\w*"))
                .map(line -> line.startsWith("- ") ? line.replaceAll("\\\\(\\p{Punct})", "$1") : line)
                .collect(joining("\n"));
    }

    private Path save(ServiceClient client, String id, int index) {
        String name = String.valueOf(output.getFileName());
        Path file = (Text.lower(name).endsWith(".png")
                        ? output.resolveSibling(
                                index == 0 ? name : name.substring(0, name.length() - 4) + "-" + (index + 1) + ".png")
                        : output.resolve("easel-" + id.substring(0, 16) + ".png"))
                .toAbsolutePath();
        try {
            if (!Files.isDirectory(requireNonNull(file.getParent()))) {
                Files.createDirectories(file.getParent());
            }
            return Files.write(file, client.download("/api/images/" + id));
        } catch (IOException e) {
            throw EaselException.external(
                    "disk",
                    "Could not save %s (%s). The picture is kept in Easel's home folder, under images, as %s.png."
                            .formatted(file, Text.reason(e), id));
        }
    }
}
