package dev.easel.app.cli;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.api.json.JobJson;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.job.Job;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** Follows jobs to their end, saves their pictures, and prints how they went. */
final class JobWatcher {
    private static final Duration POLL = Duration.ofMillis(150);
    /** A job outlives a restart of the service, so the watcher waits one out. */
    private static final Duration LONGEST_OUTAGE = Duration.ofSeconds(60);

    private final CliContext session;
    private final ServiceClient client;
    private volatile String cancelledOnExit = "";

    JobWatcher(CliContext session, ServiceClient client) {
        this.session = session;
        this.client = client;
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (!cancelledOnExit.isEmpty()) {
                try {
                    client.cancel(cancelledOnExit);
                } catch (EaselException e) {
                    session.terminal.say("The job is not cancelled: " + e.getMessage());
                }
            }
        }));
    }

    static int exitCodeOf(JobJson job) {
        return job.failed() ? Main.FAILED : 0;
    }

    /** Like {@link #watch}, but Ctrl-C stops the job too. */
    JobJson own(String id, BiConsumer<String, Double> progress) {
        cancelledOnExit = id;
        try {
            return watch(id, progress);
        } finally {
            cancelledOnExit = "";
        }
    }

    JobJson watch(String id, BiConsumer<String, Double> progress) {
        long heard = System.nanoTime();
        while (true) {
            try {
                JobJson job = client.job(id);
                heard = System.nanoTime();
                if (job.failed() || job.status() == Job.Status.DONE) {
                    return job;
                }
                if (job.progress() != null) {
                    progress.accept(
                            job.progress().text(),
                            requireNonNullElse(job.progress().fraction(), -1.0));
                }
            } catch (EaselException e) {
                if (e.kind() != EaselException.Kind.UNREACHABLE) {
                    throw e;
                }
                if (System.nanoTime() - heard > LONGEST_OUTAGE.toNanos()) {
                    throw new EaselException(
                            e.kind(),
                            e.code(),
                            e.getMessage() + " The job is kept: `./easel jobs wait %s` takes it up.".formatted(id));
                }
                progress.accept("Waiting for Easel to come back", -1.0);
            }
            new Cancellation().sleep(POLL);
        }
    }

    /** Gives the exit code. */
    int report(JobJson job, Path output) {
        List<Path> saved = saveAll(job, output);
        if (!session.json) {
            job.citations()
                    .forEach(citation -> session.terminal.say(
                            citation.name() + "\n" + plain(citation.text()).indent(2)));
            job.warnings().forEach(warning -> session.terminal.say("Warning: " + warning));
            session.print(job, () -> withPlainTables(job.text()) + requireNonNullElse(job.link(), ""));
            session.terminal.say(job.outcome());
        }
        session.print(
                session.json ? withPaths(job, saved) : job,
                () -> saved.stream().map(Path::toString).collect(joining("\n")));
        return exitCodeOf(job);
    }

    /** The job, with the {@code path} of each picture that was saved. */
    static ObjectNode withPaths(JobJson job, List<Path> saved) {
        ObjectNode json = (ObjectNode) Json.tree(job);
        for (int index = 0; index < saved.size(); index++) {
            json.withObject("/images/" + index).put("path", saved.get(index).toString());
        }
        return json;
    }

    List<Path> saveAll(JobJson job, Path output) {
        return IntStream.range(0, job.images().size())
                .mapToObj(index -> save(client, job.images().get(index).id(), output, index))
                .toList();
    }

    /** @param output a PNG's name, which later pictures get with a number, or a folder */
    static Path save(ServiceClient client, String id, Path output, int index) {
        if (!id.matches("[0-9a-f]{32}")) {
            throw EaselException.badInput(
                    "bad_value", "%s is not a picture's id. `./easel images` lists them.".formatted(quote(id)));
        }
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
                    "Could not save %s (%s). The picture is kept: `./easel images get %s` saves it."
                            .formatted(file, Text.reason(e), id));
        }
    }

    /** Markdown's escapes, as in an amount of dollars, would show in a terminal. Those of bars keep the columns apart. */
    private static String withPlainTables(String markdown) {
        return markdown.lines()
                .map(line ->
                        line.startsWith("| ") ? line.replaceAll("(`[^`]*`)|\\\\([\\p{Punct}&&[^|]])", "$1$2") : line)
                .collect(joining("\n"));
    }

    /** Markdown without its fences and escapes. */
    private static String plain(String markdown) {
        return markdown.lines()
                .filter(line -> !line.isEmpty() && !line.matches("`{3,}\\w*"))
                .map(line -> line.startsWith("- ") ? line.replaceAll("\\\\(\\p{Punct})", "$1") : line)
                .collect(joining("\n"));
    }
}
