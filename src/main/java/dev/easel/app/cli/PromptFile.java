package dev.easel.app.cli;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.TextFiles;
import dev.easel.language.command.Recognition;
import dev.easel.settings.option.KeyMask;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * {@code easel img --from FILE}: one job for each line. Each line's job is noted in the home folder, by the line's text
 * and not its number, so a later run takes up where this one stopped even if the file has been edited.
 */
final class PromptFile {
    private static final String DONE = "done";

    private final CliContext session;
    private final JobOrder request;
    private final Path file;
    private final Path output;

    /** @param text as the file has it */
    record Line(int number, String key, String message, String text) {}

    /** @param request its message is the command and the options that go before each line */
    PromptFile(CliContext session, Path file, JobOrder request, Path output) {
        this.session = session;
        this.file = file;
        this.request = request;
        this.output = output;
    }

    int run(boolean restart) {

        List<Line> lines = read(session, file, request.message());
        ServiceClient client = session.connect();
        JobWatcher watcher = new JobWatcher(session, client);
        RunNotes notes = new RunNotes(session, file, output, request, restart);
        ResumedJobs jobs = new ResumedJobs(notes, client, watcher);
        long skipped = lines.stream()
                .filter(line -> notes.get(line.key).asText().equals(DONE))
                .count();
        if (skipped > 0) {
            session.terminal.say(
                    "%s of %s lines are done already. `--restart` draws them again.".formatted(skipped, lines.size()));
        }
        int failures = 0;
        for (int index = 0; index < lines.size(); index++) {
            Line line = lines.get(index);
            if (notes.get(line.key).asText().equals(DONE)) {
                continue;
            }
            double before = index;
            String place = "%s/%s".formatted(index + 1, lines.size());
            List<Path> saved = new ArrayList<>();
            List<Path> own = new ArrayList<>();
            JobJson job = jobs.run(
                    line.key,
                    JobOrder.of(line.message, request.images(), request.mask()),
                    (text, fraction) -> session.terminal.progress(
                            place + " " + text, (before + Math.max(0, fraction)) / lines.size()),
                    ended -> {
                        own.clear();
                        own.addAll(watcher.saveAll(ended, output));
                        saved.addAll(own);
                        // No sheet has all the pictures of a sweep that took several jobs.
                        if (ended.failed() || jobs.isBegun(line.key)) {
                            jobs.picturesOf(ended)
                                    .forEach(image -> saved.add(JobWatcher.save(client, image.id(), output, 0)));
                        }
                    });
            report(line, job, job.images().isEmpty() ? List.of() : own, saved);
            if (!job.failed()) {
                notes.put(line.key, TextNode.valueOf(DONE));
            } else {
                failures++;
            }
        }
        session.terminal.say(
                failures == 0
                        ? "All %s lines are done.".formatted(lines.size())
                        : "%s of %s lines failed. Run the same command to draw what is missing."
                                .formatted(failures, lines.size()));
        return failures == 0 ? 0 : Main.FAILED;
    }

    /** @param own the files of the job's own pictures, among all that were saved for the line */
    private void report(Line line, JobJson job, List<Path> own, List<Path> saved) {
        job.warnings().forEach(warning -> session.terminal.sayOnce("Warning: " + warning));
        if (job.failed()) {
            session.terminal.say("Line %s: %s".formatted(line.number, job.outcome()));
        }
        session.print(
                JobWatcher.withPaths(job, own).put("line", line.number),
                () -> job.text() + saved.stream().distinct().map(Path::toString).collect(joining("\n")));
    }

    /** Blank lines and comments are passed over. A line that is a whole command keeps its own mode. */
    static List<Line> read(CliContext session, Path file, String shared) {
        List<String> typed;
        try {
            TextFiles.Decoded decoded = TextFiles.examine(Files.readAllBytes(file));
            decoded.doubt()
                    .ifPresent(doubt ->
                            session.terminal.sayOnce("Warning: %s %s".formatted(quote(file.toString()), doubt)));
            typed = decoded.text().lines().map(String::strip).toList();
        } catch (IOException e) {
            throw EaselException.badInput(
                    "bad_file", "%s cannot be read. Check its path.".formatted(quote(file.toString())));
        }
        Map<String, Integer> seen = new HashMap<>();
        List<Line> lines = new ArrayList<>();
        for (int index = 0; index < typed.size(); index++) {
            String text = typed.get(index);
            if (!text.isEmpty() && !text.matches("#(?![0-9a-fA-F]{6}\\b).*")) {
                lines.add(new Line(
                        index + 1,
                        Hashes.sha256(KeyMask.mask(text) + " " + seen.merge(text, 1, Integer::sum)),
                        joined(shared, text),
                        text));
            }
        }
        if (lines.isEmpty()) {
            throw EaselException.badInput(
                    "bad_file", "%s has no prompts. Write one on each line.".formatted(quote(file.toString())));
        }
        return lines;
    }

    /** The shared options go before the line, so that the line's own win, and shared exclusions after it. */
    private static String joined(String shared, String line) {
        List<String> parts = List.of(shared.split(" (?=--no )", 2));
        List<String> first = List.of(parts.get(0).split("\\s+", 2));
        List<String> own = Recognition.isCommand(line) ? List.of(line.split("\\s+", 2)) : List.of(first.get(0), line);
        return Stream.of(
                        own.stream().limit(1),
                        first.stream().skip(1),
                        own.stream().skip(1),
                        parts.stream().skip(1))
                .flatMap(part -> part)
                .collect(joining(" "));
    }
}
