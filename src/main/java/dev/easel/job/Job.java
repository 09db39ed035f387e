package dev.easel.job;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.easel.base.Text;
import java.time.Instant;

/** @param command as typed, with keys masked */
public record Job(String id, String owner, String command, Status status, Instant created) {
    public enum Status {
        QUEUED,
        RUNNING,
        DONE,
        FAILED,
        CANCELLED;

        @JsonValue
        public String id() {
            return Text.lower(name());
        }
    }
}
