package dev.easel.job.retention;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.easel.base.Markdown;
import dev.easel.data.gallery.DeletedPicture;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.store.Database;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.JobWords;
import dev.easel.language.plan.RepeatCommand;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;

/**
 * Erases the words of deleted pictures from jobs, events and chats' last prompts. It works from each {@link DeletedPicture},
 * so a crash forgets none, and a job that is still writing is erased once it has ended.
 */
@Singleton
public final class PromptEraser {

    private static final Pattern BLOCK = Pattern.compile("(?s)(?<!`)(`{3,}+)text\n.*?\n\\1");
    private static final int PICTURES_IN_A_ROUND = 1000;

    private final Database database;
    private final JobStore jobs;
    private final Inventory pictures;

    public PromptEraser(Database database, JobStore jobs) {
        this.database = database;
        this.jobs = jobs;
        pictures = new Inventory(database.jdbi());
    }

    /** For all pictures that are deleted and whose jobs have ended. */
    public void erasePending() {
        List<DeletedPicture> round = DeletedPicture.after(database, "", "", PICTURES_IN_A_ROUND);
        while (!round.isEmpty()) {
            erase(round);
            DeletedPicture last = round.get(round.size() - 1);
            round = DeletedPicture.after(database, last.id(), last.job(), PICTURES_IN_A_ROUND);
        }
    }

    public void erase(String picture) {
        erase(DeletedPicture.withId(database, picture));
    }

    private void erase(List<DeletedPicture> deleted) {
        deleted.stream().collect(groupingBy(DeletedPicture::owner)).forEach((owner, all) -> {
            List<String> unfinished = jobs.unfinished(owner);
            List<DeletedPicture> owned = all.stream()
                    .filter(picture -> !unfinished.contains(picture.job()))
                    .toList();
            if (owned.isEmpty()) {
                return;
            }
            Map<String, Set<String>> quoting = textJobsQuoting(
                    owner,
                    owned.stream()
                            .flatMap(picture ->
                                    Stream.of("repeat", "prompt", "words").map(picture::detail))
                            .map(PromptEraser::block)
                            .collect(toSet()));
            for (DeletedPicture picture : owned) {
                if (Pace.of(() -> erase(picture, quote -> quoting.getOrDefault(quote, Set.of())))) {
                    database.rowsWereErased();
                }
            }
        });
    }

    /** Everyone waits for this transaction, so it reads by index alone. */
    private boolean erase(DeletedPicture picture, Function<String, Set<String>> quoting) {
        return database.jdbi().inTransaction(handle -> {
            database.lock(handle, "erasing for " + picture.owner());
            if (!picture.take(handle)) {
                return false;
            }
            eraseFromOwnJob(handle, picture);
            eraseFromHistories(handle, picture, quoting);
            erasePrompt(handle, picture, quoting);
            return true;
        });
    }

    /** The job's other pictures keep their citations, and the command that they share. */
    private void eraseFromOwnJob(Handle handle, DeletedPicture picture) {
        List<String> repeatsLeft = pictures.detailsOf(picture.job()).entrySet().stream()
                .flatMap(left -> Stream.of(
                        left.getValue().path("repeat").asText(),
                        RepeatCommand.ofEdit(
                                left.getKey(), left.getValue().path("seed").asLong())))
                .map(PromptEraser::block)
                .toList();
        if (repeatsLeft.isEmpty()) {
            blank(handle, picture.job());
            // Earlier tries at the same command, which failed or were cancelled.
            JobWords.triesAt(handle, picture.owner(), picture.detail("command")).stream()
                    .filter(this::hasNoPicture)
                    .forEach(job -> blank(handle, job));
            return;
        }
        // A batch numbers its citations, as in PROMPT 2, and each DETAILS holds the command that repeats its picture.
        List<String> numbersLeft = JobStore.events(handle, picture.job(), 0).values().stream()
                .filter(event -> event.name().startsWith("DETAILS")
                        && repeatsLeft.stream().anyMatch(event.text()::contains))
                .map(event -> event.name().substring("DETAILS".length()))
                .toList();
        JobWords.deleteEvents(handle, picture.job(), event -> switch (event.type()) {
            case TEXT -> true;
            case CITATION ->
                numbersLeft.stream().noneMatch(number -> event.name().matches("[A-Z]+" + number + "\\b.*"));
            default -> false;
        });
    }

    /** {@code img:history} and {@code img:describe} quote the command that repeats a picture. */
    private static void eraseFromHistories(
            Handle handle, DeletedPicture picture, Function<String, Set<String>> quoting) {
        String repeat = block(picture.detail("repeat"));
        for (String job : quoting.apply(repeat)) {
            JobWords.deleteEvents(handle, job, event -> event.text().contains(repeat));
        }
    }

    /** The prompt as {@code img:p} wrote it and as chats remember it, unless another picture was drawn from it. */
    private void erasePrompt(Handle handle, DeletedPicture picture, Function<String, Set<String>> quoting) {
        String prompt = picture.detail("prompt");
        if (prompt.isEmpty() || pictures.hasOneDrawnFrom(picture.owner(), prompt)) {
            return;
        }
        quoting.apply(block(prompt)).forEach(job -> blank(handle, job));
        // img:audit quotes the user's own words.
        quoting.apply(block(picture.detail("words"))).forEach(job -> blank(handle, job));
        // A cloud is sent the prompt with its exclusions after it.
        String stem = prompt.replaceFirst("(?s)\\. Avoid: .*", "");
        for (String written : Stream.of(prompt, stem, stem + ".").distinct().toList()) {
            Drafts.deleteWith(handle, picture.owner(), written);
        }
    }

    private static void blank(Handle handle, String job) {
        JobWords.blank(handle, job);
        Drafts.deleteOfJob(handle, job);
    }

    private boolean hasNoPicture(String job) {
        return pictures.detailsOf(job).isEmpty();
    }

    /** For each of the blocks, the owner's jobs that were not meant to draw and have told it. One reading serves them all. */
    private Map<String, Set<String>> textJobsQuoting(String owner, Set<String> blocks) {
        Map<String, Set<String>> quoting = new HashMap<>();
        database.jdbi()
                .useHandle(handle -> JobWords.forEachQuote(
                        handle,
                        owner,
                        (job, text) -> BLOCK.matcher(text)
                                .results()
                                .map(MatchResult::group)
                                .filter(block -> blocks.contains(block) && hasNoPicture(job))
                                .forEach(block -> quoting.computeIfAbsent(block, any -> new HashSet<>())
                                        .add(job))));
        return quoting;
    }

    private static String block(String text) {
        return Markdown.block("text", text);
    }
}
