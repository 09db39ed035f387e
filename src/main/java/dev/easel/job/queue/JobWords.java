package dev.easel.job.queue;

import dev.easel.base.Json;
import dev.easel.data.store.Rows;
import dev.easel.job.JobEvent;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jdbi.v3.core.Handle;

/** Finds and erases what jobs that have ended were asked and have told. */
public final class JobWords {
    private static final String ERASED = "Its pictures were deleted, and its words with them.";

    private JobWords() {}

    /** The owner's jobs with that very command, which failed or were cancelled. */
    public static List<String> triesAt(Handle handle, String owner, String command) {
        return Rows.texts(
                handle,
                "SELECT id FROM jobs WHERE owner = ? AND status IN ('FAILED', 'CANCELLED') AND substr(command, 1, 200) = substr(?, 1, 200) AND command = ? AND command <> ''",
                owner,
                command,
                command);
    }

    /** Gives the job and the text of each event with a block of text, among the owner's jobs that were not meant to draw. */
    public static void forEachQuote(Handle handle, String owner, BiConsumer<String, String> action) {
        handle.select(
                        "SELECT job, event FROM jobs JOIN job_events ON job = jobs.id WHERE owner = ? AND lane IN ('', 'TEXT') AND event LIKE '%```text%' AND NOT "
                                + Queue.UNFINISHED,
                        owner)
                .map((row, context) -> Map.entry(row.getString(1), Json.read(row.getString(2), JobEvent.class)))
                .forEach(told -> action.accept(told.getKey(), told.getValue().text()));
    }

    /** Leaves the job's state and its pictures' ids, so that whoever still follows it learns how it ended. */
    public static void blank(Handle handle, String job) {
        handle.execute("UPDATE jobs SET command = '' WHERE id = ?", job);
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

    public static void deleteEvents(Handle handle, String job, Predicate<JobEvent> unwanted) {
        JobStore.events(handle, job, 0).forEach((place, event) -> {
            if (unwanted.test(event)) {
                handle.execute("DELETE FROM job_events WHERE job = ? AND place = ?", job, place);
            }
        });
    }
}
