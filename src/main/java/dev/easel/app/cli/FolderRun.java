package dev.easel.app.cli;

import dev.easel.app.api.json.ImageJson;
import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.option.Option;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** {@code easel img --folder}: one job for each picture and line. A picture is known by its name and content. */
final class FolderRun {
    private static final long LARGEST_FILE = 100_000_000;

    /** After a key, it names the note of the results so far. */
    private static final String SAVED = " saved";

    private final CliContext session;
    private final JobOrder request;
    private final InputFolder input;
    private final OutputFolder output;
    private final List<PromptFile.Line> lines;
    private final ServiceClient client;
    private final ResumedJobs jobs;
    private final RunNotes notes;
    private final List<Candidate> candidates = new ArrayList<>();
    private int failures;

    /** @param prompts a file of lines, each of which is tried on every picture */
    FolderRun(CliContext session, JobOrder request, Path folder, Optional<Path> prompts, Path output, boolean restart) {
        String message = request.message();
        this.session = session;
        this.request = request;
        this.output = new OutputFolder(output);
        input = InputFolder.apartFrom(output, folder);
        lines = prompts.map(file -> PromptFile.read(session, file, message))
                .orElse(List.of(new PromptFile.Line(0, "", message, "")));
        lines.forEach(FolderRun::checkUsesPicture);
        notes = new RunNotes(session, folder, output, request, restart);
        client = session.connect();
        jobs = new ResumedJobs(notes, client, new JobWatcher(session, client));
    }

    private static void checkUsesPicture(PromptFile.Line line) {
        Command command = CommandParser.parse(line.message()).orElseThrow();
        if (!command.mode().repaints()
                && !(command.mode().draws() && (command.has(Option.CONTROLS) || command.namesAMask()))) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s would not use the folder's pictures. Start with `img:edit` or `img:up`, or add `ctl=canny`."
                            .formatted(line.number() == 0 ? "This command" : "Line " + line.number()));
        }
    }

    /**
     * @param sameSettings whether to choose the settings with the best mean, and not the best for each picture
     * @return the exit code
     */
    int run(boolean sameSettings) {
        List<Path> files = input.files(this::warn);
        for (int index = 0; index < files.size(); index++) {
            Path file = files.get(index);
            double done = index;
            String place = "%s/%s %s: ".formatted(index + 1, files.size(), file);
            read(file)
                    .ifPresent(bytes -> lines.forEach(line -> draw(
                            file.toString(),
                            bytes,
                            line,
                            (text, fraction) -> session.terminal.progress(
                                    place + text,
                                    (done + (lines.indexOf(line) + Math.max(0, fraction)) / lines.size())
                                            / files.size()))));
        }
        if (candidates.isEmpty() && failures == 0) {
            throw EaselException.badInput(
                    "bad_file",
                    "%s has no picture that Easel reads: PNG, JPEG or WebP."
                            .formatted(Text.quote(input.root().toString())));
        }
        if (!candidates.isEmpty()) {
            report(sameSettings);
        }
        if (failures > 0) {
            session.terminal.say(
                    "%s of the jobs failed. Run the same command to draw what is missing.".formatted(failures));
        }
        return failures == 0 ? 0 : Main.FAILED;
    }

    private Optional<byte[]> read(Path relative) {
        Path file = input.root().resolve(relative);
        try {
            if (Files.size(file) > LARGEST_FILE) {
                warn("%s is skipped: it is larger than %s.".formatted(relative, Text.bytes(LARGEST_FILE)));
                return Optional.empty();
            }
            byte[] bytes = Files.readAllBytes(file);
            Decoder.check(bytes);
            return Optional.of(bytes);
        } catch (IOException e) {
            warn("%s is skipped: %s".formatted(relative, Text.reason(e)));
        } catch (EaselException e) {
            warn("%s is skipped: %s".formatted(relative, e.getMessage()));
        }
        return Optional.empty();
    }

    private void draw(String source, byte[] picture, PromptFile.Line line, BiConsumer<String, Double> progress) {
        String key = Hashes.sha256(source + Hashes.sha256(picture) + line.key());
        List<Candidate> earlier = noted(key);
        if (!earlier.isEmpty() && earlier.stream().allMatch(output::has)) {
            session.terminal.sayOnce("Resuming an earlier run. `--restart` draws everything again.");
            candidates.addAll(earlier);
            return;
        }
        if (!earlier.isEmpty() || !noted(key + SAVED).stream().allMatch(output::has)) {
            notes.remove(key + SAVED);
            jobs.forget(key);
        }
        List<String> pictures = new ArrayList<>(request.images());
        pictures.add(0, Base64.getEncoder().encodeToString(picture));
        JobOrder own = JobOrder.of(line.message(), pictures, request.mask());
        JobJson job = jobs.run(key, own, progress, ended -> {
            Stream<Candidate> drawn = jobs.picturesOf(ended).stream()
                    .map(image -> Candidate.of(source, KeyMask.mask(line.text()), save(image), image));
            notes.put(
                    key + SAVED,
                    Json.tree(Stream.concat(noted(key + SAVED).stream(), drawn)
                            .distinct()
                            .toList()));
        });
        candidates.addAll(noted(key + SAVED));
        job.warnings().forEach(this::warn);
        if (job.error() != null && job.error().code().matches("bad_picture|picture_too_large|too_large")) {
            warn("%s is skipped: %s".formatted(source, job.outcome()));
        } else if (job.failed()) {
            session.terminal.say(source + ": " + job.outcome());
            failures++;
        } else {
            notes.put(key, Json.tree(noted(key + SAVED)));
            notes.remove(key + SAVED);
        }
    }

    private List<Candidate> noted(String key) {
        return Json.items(notes.get(key))
                .map(note -> Json.read(note.toString(), Candidate.class))
                .toList();
    }

    private String save(ImageJson image) {
        Path file = JobWatcher.save(client, image.id(), output.root().resolve(OutputFolder.CANDIDATES), 0);
        return OutputFolder.CANDIDATES + "/" + file.getFileName();
    }

    private void report(boolean sameSettings) {
        List<Candidate> chosen =
                sameSettings ? Candidate.ofBestSettings(candidates) : Candidate.bestOfEachSource(candidates);
        if (chosen.stream().anyMatch(candidate -> candidate.score() == null)) {
            warn("Where there is no score, the first result is taken as the best.");
        } else if (sameSettings) {
            session.terminal.say("The best settings, with a mean score of %s: %s"
                    .formatted(
                            Math.round(Candidate.meanOf(chosen)), chosen.get(0).settings()));
        }
        List<String> written = output.write(candidates, chosen, this::warn).stream()
                .map(Path::toString)
                .toList();
        session.print(Map.of("failed", failures, "chosen", chosen, "files", written), () -> String.join("\n", written));
    }

    private void warn(String text) {
        session.terminal.sayOnce("Warning: " + text);
    }
}
