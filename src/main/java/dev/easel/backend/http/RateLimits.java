package dev.easel.backend.http;

import static java.util.Objects.requireNonNull;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.settings.valves.Backend;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** Waits out a 429. It is the one failure that is sure to have billed nothing. */
public final class RateLimits {
    private static final Retries RETRIES = new Retries(3, Duration.ofSeconds(20));

    private RateLimits() {}

    public static Answer retrying(Backend backend, Progress progress, Supplier<Answer> call) {
        AtomicReference<Answer> last = new AtomicReference<>();
        try {
            return RETRIES.run(
                    () -> {
                        Answer answer = call.get();
                        last.set(answer);
                        if (answer.status() == 429
                                && !answer.anyJson().at("/error/code").asText().equals("insufficient_quota")) {
                            throw new Retries.Setback(
                                    backend.service().title() + " is limiting requests (HTTP 429)", answer.askedWait());
                        }
                        return answer;
                    },
                    progress);
        } catch (IOException e) {
            Answer refusal = requireNonNull(last.get());
            if (refusal.askedWait().compareTo(RETRIES.longestWait()) <= 0) {
                return refusal;
            }
            throw EaselException.external(
                    "rate_limited",
                    "%s is limiting requests (HTTP 429). Try again in %s s."
                            .formatted(
                                    backend.service().title(),
                                    refusal.askedWait().toSeconds()));
        }
    }
}
