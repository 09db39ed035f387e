package dev.easel.job.retention;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.job.JobEvent;
import dev.easel.job.JobStore;
import dev.easel.queue.Queue;
import dev.easel.store.Database;
import dev.easel.support.Json;
import dev.easel.support.Markdown;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;

/**
 * Erases the words of deleted pictures from jobs, events and chats' last prompts. It works from {@code deleted_images},
 * so a crash forgets none, and a job that is still writing is erased once it has ended.
 */
@Singleton
public final class PromptEraser {
    private static final String ERASED = "Its pictures were deleted, and its words with them.";
    /** A condition on {@code jobs}. */
    private static final String ENDED_WITH_NO_PICTURE =
            "NOT " + Queue.UNFINISHED + " AND NOT EXISTS (SELECT 1 FROM images WHERE images.job = jobs.id)";

    private final Database database;

    private record Deleted(String id, String job, String owner, JsonNode details) {
        String detail(String name) {
            return details.path(name).asText();
        }
    }

    public PromptEraser(Database database) {
        this.database = database;
    }

    /** For all pictures that are deleted and whose jobs have ended. */
    public void erasePending() {
        pending("TRUE").forEach(this::erase);
    }

    public void erase(String picture) {
        pending("id = ?", picture).forEach(this::erase);
    }

    private List<Deleted> pending(String condition, Object... values) {
        return database.jdbi()
                .withHandle(handle -> handle.select(
                                "SELECT id, job, owner, details FROM deleted_images WHERE %s AND job NOT IN (SELECT id FROM jobs WHERE %s)"
                                        .formatted(condition, Queue.UNFINISHED),
                                values)
                        .map((row, context) -> new Deleted(
                                row.getString(1), row.getString(2), row.getString(3), Json.parse(row.getString(4))))
                        .list());
    }

    private void erase(Deleted picture) {
        database.jdbi().useTransaction(handle -> {
            database.lock(handle, "erasing for " + picture.owner);
            if (handle.execute("DELETE FROM deleted_images WHERE id = ? AND job = ?", picture.id, picture.job) > 0) {
                eraseFromOwnJob(handle, picture);
                eraseFromHistories(handle, picture);
                erasePrompt(handle, picture);
            }
        });
        database.rowsWereErased();
    }

    /** The job's other pictures keep their citations, and the command that they share. */
    private static void eraseFromOwnJob(Handle handle, Deleted picture) {
        List<String> repeatsLeft = texts(handle, "SELECT details FROM images WHERE job = ?", picture.job).stream()
                .map(details -> block(Json.parse(details).path("repeat").asText()))
                .toList();
        if (repeatsLeft.isEmpty()) {
            blank(handle, picture.job);
            // Earlier tries at the same command, which failed or were cancelled.
            texts(
                            handle,
                            "SELECT id FROM jobs WHERE owner = ? AND command = ? AND command <> '' AND "
                                    + ENDED_WITH_NO_PICTURE,
                            picture.owner,
                            picture.detail("command"))
                    .forEach(job -> blank(handle, job));
            return;
        }
        // A batch numbers its citations, as in PROMPT 2, and each DETAILS holds the command that repeats its picture.
        List<String> numbersLeft = JobStore.events(handle, picture.job, 0).values().stream()
                .filter(event -> event.name().startsWith("DETAILS")
                        && repeatsLeft.stream().anyMatch(event.text()::contains))
                .map(event -> event.name().substring("DETAILS".length()))
                .toList();
        deleteEvents(handle, picture.job, event -> switch (event.type()) {
            case TEXT -> true;
            case CITATION ->
                numbersLeft.stream().noneMatch(number -> event.name().matches("[A-Z]+" + number + "\\b.*"));
            default -> false;
        });
    }

    /** {@code img:history} and {@code img:describe} quote the command that repeats a picture. */
    private static void eraseFromHistories(Handle handle, Deleted picture) {
        String repeat = block(picture.detail("repeat"));
        for (String job : textJobsQuoting(handle, picture.owner, repeat)) {
            deleteEvents(handle, job, event -> event.text().contains(repeat));
        }
    }

    /** The prompt as {@code img:p} wrote it and as chats remember it, unless another picture was drawn from it. */
    private static void erasePrompt(Handle handle, Deleted picture) {
        String prompt = picture.detail("prompt");
        if (prompt.isEmpty()
                || !texts(
                                handle,
                                "SELECT id FROM images WHERE owner = ? AND " + contains("details") + " LIMIT 1",
                                picture.owner,
                                field(prompt))
                        .isEmpty()) {
            return;
        }
        textJobsQuoting(handle, picture.owner, block(prompt)).forEach(job -> blank(handle, job));
        // img:audit quotes the user's own words.
        textJobsQuoting(handle, picture.owner, block(picture.detail("words"))).forEach(job -> blank(handle, job));
        // A cloud is sent the prompt with its exclusions after it.
        String stem = prompt.replaceFirst("(?s)\\. Avoid: .*", "");
        for (String written : Stream.of(prompt, stem, stem + ".").distinct().toList()) {
            for (String table : List.of("drafts", "job_drafts")) {
                handle.execute(
                        "DELETE FROM " + table + " WHERE owner = ? AND " + contains("draft"),
                        picture.owner,
                        field(written));
            }
        }
    }

    /** Leaves the job's state and its pictures' ids, so that whoever still follows it learns how it ended. */
    private static void blank(Handle handle, String job) {
        handle.execute("UPDATE jobs SET command = '' WHERE id = ?", job);
        handle.execute("DELETE FROM job_drafts WHERE job = ?", job);
        deleteEvents(
                handle,
                job,
                event -> event.type() != JobEvent.Type.PICTURE && !event.type().isLast());
        JobStore.events(handle, job, 0).forEach((place, event) -> {
            // A back end's refusal may quote the prompt.
            if (event.type() == JobEvent.Type.FAILED) {
                handle.execute(
                        "UPDATE job_events SET event = ? WHERE job = ? AND place = ?",
                        Json.write(JobEvent.of(event.type(), event.name(), ERASED)),
                        job,
                        place);
            }
        });
    }

    private static void deleteEvents(Handle handle, String job, Predicate<JobEvent> unwanted) {
        for (Map.Entry<Integer, JobEvent> event :
                JobStore.events(handle, job, 0).entrySet()) {
            if (unwanted.test(event.getValue())) {
                handle.execute("DELETE FROM job_events WHERE job = ? AND place = ?", job, event.getKey());
            }
        }
    }

    /** The owner's jobs that were not meant to draw, and that have told the text. */
    private static List<String> textJobsQuoting(Handle handle, String owner, String text) {
        String quoted = Json.write(text);
        return texts(
                handle,
                "SELECT id FROM jobs WHERE owner = ? AND lane IN ('', 'TEXT') AND %s AND EXISTS (SELECT 1 FROM job_events WHERE job = jobs.id AND %s)"
                        .formatted(ENDED_WITH_NO_PICTURE, contains("event")),
                owner,
                quoted.substring(1, quoted.length() - 1));
    }

    /** Exact on both databases, which {@code LIKE} is not. */
    private static String contains(String column) {
        return "replace(%s, ?, '') <> %s".formatted(column, column);
    }

    private static String field(String prompt) {
        return "\"prompt\":" + Json.write(prompt);
    }

    private static String block(String text) {
        return Markdown.block("text", text);
    }

    private static List<String> texts(Handle handle, String query, Object... values) {
        return handle.select(query, values).mapTo(String.class).list();
    }
}
