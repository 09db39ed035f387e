package dev.easel.backend.llm;

import dev.easel.backend.ledger.Payer;
import dev.easel.base.Progress;
import dev.easel.data.identity.Caller;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the LLM calls of one job share: where they report, who pays, and what they have used. */
public final class Conversation {
    private final Progress progress;
    private final boolean debug;
    private final Payer payer;
    private long tokens;
    private long nanos;

    /** For the server's own checks, which count as the terminal's user's. */
    public Conversation(Progress progress, boolean debug) {
        this(progress, debug, new Payer(Caller.LOCAL, ""));
    }

    /** @param job empty where there is none yet */
    public Conversation(Progress progress, Valves valves, Caller caller, String job) {
        this(progress, valves.get(Valve.DEBUG), new Payer(caller.user(), job));
    }

    private Conversation(Progress progress, boolean debug, Payer payer) {
        this.payer = payer;
        this.progress = progress;
        this.debug = debug;
    }

    public Progress progress() {
        return progress;
    }

    public Payer payer() {
        return payer;
    }

    boolean debug() {
        return debug;
    }

    synchronized void count(@Nullable Integer outputTokens, long elapsedNanos) {
        if (outputTokens != null) {
            tokens += outputTokens;
            nanos += elapsedNanos;
        }
    }

    /** The tokens written, as the providers counted them, and their rate. Empty when none were counted. */
    public synchronized Optional<String> usage() {
        if (tokens == 0) {
            return Optional.empty();
        }
        return Optional.of("%s tk | %s tk/s".formatted(tokens, Math.round(tokens * 1e9 / Math.max(1, nanos))));
    }
}
