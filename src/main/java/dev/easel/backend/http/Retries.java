package dev.easel.backend.http;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeException;
import dev.failsafe.RetryPolicy;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Tries again after a {@link Setback} and nothing else, so a caller decides what is safe to send twice.
 *
 * @param longestWait a server that asks for more is given up at once
 */
public record Retries(int attempts, Duration longestWait) {
    /** As in {@code RateLimit: "api";r=0;t=55}: no request remains for 55 seconds. */
    private static final Pattern RESET = Pattern.compile(";\\s*r\\s*=\\s*0\\s*;\\s*t\\s*=\\s*(\\d+)");

    public interface Attempt<T> {
        T run() throws IOException;
    }

    /** A failure that another attempt may get past. */
    public static final class Setback extends IOException {
        private static final long serialVersionUID = 1;

        private final Duration askedWait;

        public Setback(String reason) {
            this(reason, Duration.ZERO);
        }

        public Setback(String reason, Duration askedWait) {
            super(reason);
            this.askedWait = askedWait;
        }
    }

    public <T> T run(Attempt<T> work, Progress progress) throws IOException {
        RetryPolicy<T> policy = RetryPolicy.<T>builder()
                .handleIf(failure -> failure instanceof Setback setback && !isTooLong(setback))
                .withMaxAttempts(attempts)
                .build();
        try {
            return Failsafe.with(policy).get(tries -> {
                // Failsafe's own delay ends only by an interrupt, which would also hang up a paid call.
                if (tries.getLastException() instanceof Setback last) {
                    Duration wait = last.askedWait.plusMillis(Math.min(8000, 100L << tries.getAttemptCount()));
                    progress.status("Trying again in %s: %s".formatted(Text.seconds(wait), last.getMessage()));
                    progress.cancellation().sleep(wait);
                }
                return work.run();
            });
        } catch (FailsafeException e) {
            if (e.getCause() instanceof Setback last && isTooLong(last)) {
                throw new IOException("%s; it asks for a wait of %s minutes"
                        .formatted(last.getMessage(), last.askedWait.toMinutes()));
            }
            throw (IOException) requireNonNull(e.getCause());
        }
    }

    private boolean isTooLong(Setback setback) {
        return setback.askedWait.compareTo(longestWait) > 0;
    }

    /** {@code Retry-After} is seconds or a date. Hugging Face has a header of its own, and Gemini puts the wait into the body. */
    public static Optional<Duration> waitAskedBy(UnaryOperator<String> headers, JsonNode body) {
        Matcher reset = RESET.matcher(headers.apply("RateLimit"));
        String asked = reset.find()
                ? reset.group(1)
                : headers.apply("Retry-After").isEmpty()
                        ? body.findPath("retryDelay").asText().replace("s", "")
                        : headers.apply("Retry-After");
        try {
            long millis = asked.matches("\\d{1,9}(\\.\\d+)?")
                    ? (long) (1000 * Double.parseDouble(asked))
                    : Duration.between(Instant.now(), ZonedDateTime.parse(asked, DateTimeFormatter.RFC_1123_DATE_TIME))
                            .toMillis();
            return Optional.of(Duration.ofMillis(Math.max(0, millis)));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }
}
