package dev.easel.app.api.json;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.manual.Manual;
import dev.easel.job.Job;
import dev.easel.job.event.Previews;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A job as it stands. What does not apply is left out.
 *
 * @param text Markdown
 * @param words the plain words that were read as its command
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record JobJson(
        String id,
        Job.Status status,
        String command,
        String created,
        List<Picture> images,
        List<String> warnings,
        List<Citation> citations,
        String text,
        @Nullable Integer place,
        @Nullable Activity progress,
        @Nullable String summary,
        @Nullable String link,
        ErrorJson.@Nullable Failure error,
        @Nullable List<Manual.Example> examples,
        @Nullable JsonNode audit,
        @Nullable JsonNode audits,
        @Nullable String words) {
    public record Picture(String id, String url) {}

    public record Citation(String name, String text) {}

    public record Activity(
            String text,
            @Nullable Double fraction,
            @JsonInclude(JsonInclude.Include.NON_NULL) Previews.@Nullable Preview preview) {}

    /** Stands for a job that the terminal did not have to submit, or that was refused. */
    public static JobJson unsubmitted(ErrorJson.@Nullable Failure error) {
        return new JobJson(
                "",
                error == null ? Job.Status.DONE : Job.Status.FAILED,
                "",
                "",
                List.of(),
                List.of(),
                List.of(),
                "",
                null,
                null,
                null,
                null,
                error,
                null,
                null,
                null,
                null);
    }

    public boolean failed() {
        return status == Job.Status.FAILED || status == Job.Status.CANCELLED;
    }

    /** How it ended, or else what it is doing. */
    public String outcome() {
        return error != null ? error.message() : requireNonNullElse(summary, progress == null ? "" : progress.text);
    }
}
