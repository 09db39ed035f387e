package dev.easel.identity;

import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;

/** @deprecated use {@link Sessions}. */
@Deprecated
@Singleton
public final class Passes {
    public static final Duration LINK_LIFETIME = Sessions.LINK_LIFETIME;
    public static final Duration SESSION_LIFETIME = Sessions.SESSION_LIFETIME;

    private final Sessions sessions;

    public Passes(Sessions sessions) {
        this.sessions = sessions;
    }

    public String newLink(Caller caller) {
        return sessions.newLink(caller);
    }

    public String pathOf(String sealedToken) {
        return sessions.pathOf(sealedToken);
    }

    public Optional<String> redeem(String linkToken) {
        return sessions.redeem(linkToken);
    }

    public Optional<Caller> session(String token) {
        return sessions.callerOf(token);
    }

    public void endSession(String token) {
        sessions.end(token);
    }
}
