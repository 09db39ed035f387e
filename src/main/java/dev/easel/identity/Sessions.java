package dev.easel.identity;

import dev.easel.home.Environment;
import dev.easel.home.Secrets;
import dev.easel.store.Database;
import dev.easel.support.Hashes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Jdbi;

/** The page's sign-in: a link that works once, and the session that it is exchanged for. Only hashes are kept, and both end when the service key or the secret key changes. */
@Singleton
public final class Sessions {
    public static final Duration LINK_LIFETIME = Duration.ofMinutes(10);
    public static final Duration SESSION_LIFETIME = Duration.ofDays(30);
    private static final String LINK = "link";
    private static final String SESSION = "session";

    private final Jdbi jdbi;
    private final Secrets secrets;
    private final Clock clock;
    private final String keyFingerprint;

    public Sessions(Database database, Environment environment, Secrets secrets, Clock clock) {
        jdbi = database.jdbi();
        this.secrets = secrets;
        this.clock = clock;
        keyFingerprint = secrets.sign(
                "sessions", environment.key("EASEL_API_KEY", environment.home().serviceKey()));
        jdbi.useHandle(handle -> {
            handle.execute("UPDATE passes SET key_fingerprint = ? WHERE key_fingerprint = ''", keyFingerprint);
            // Deleted, so that going back to an old key does not bring them back.
            handle.execute("DELETE FROM passes WHERE key_fingerprint <> ?", keyFingerprint);
        });
    }

    /** The link's token comes encrypted, because a job's events are stored. */
    public String newLink(Caller caller) {
        caller.require("sign-in link");
        return secrets.seal(LINK, issue(LINK, caller, LINK_LIFETIME));
    }

    /** What follows the service's address in a link. */
    public String pathOf(String sealedToken) {
        return "/sign-in?token=" + secrets.open(LINK, sealedToken).orElse("");
    }

    /** Gives a session's token; empty when the link is unknown, used or expired. */
    public Optional<String> redeem(String linkToken) {
        return find(LINK, linkToken).filter(caller -> remove(LINK, linkToken)).map(this::start);
    }

    /** Gives the session's token. */
    public String start(Caller caller) {
        return issue(SESSION, caller, SESSION_LIFETIME);
    }

    public Optional<Caller> callerOf(String token) {
        return find(SESSION, token);
    }

    public void end(String token) {
        remove(SESSION, token);
    }

    /** Ends the user's sessions and unused links. Gives how many sessions there were. */
    public int endAll(String user) {
        return jdbi.inTransaction(handle -> {
            int sessions = handle.execute(
                    "DELETE FROM passes WHERE owner = ? AND kind = ? AND expires > ?", user, SESSION, clock.millis());
            handle.execute("DELETE FROM passes WHERE owner = ?", user);
            return sessions;
        });
    }

    private String issue(String kind, Caller caller, Duration lifetime) {
        String token = Secrets.randomToken(32);
        jdbi.useHandle(handle -> {
            handle.execute("DELETE FROM passes WHERE expires <= ?", clock.millis());
            handle.execute(
                    "INSERT INTO passes (hash, kind, owner, admin, expires, key_fingerprint) VALUES (?, ?, ?, ?, ?, ?)",
                    Hashes.sha256(token),
                    kind,
                    caller.user(),
                    caller.admin() ? 1 : 0,
                    clock.instant().plus(lifetime).toEpochMilli(),
                    keyFingerprint);
        });
        return token;
    }

    private Optional<Caller> find(String kind, String token) {
        return jdbi.withHandle(handle -> handle.select(
                        "SELECT owner, admin FROM passes WHERE hash = ? AND kind = ? AND expires > ? AND key_fingerprint = ?",
                        Hashes.sha256(token),
                        kind,
                        clock.millis(),
                        keyFingerprint)
                .map((row, context) -> new Caller(row.getString(1), row.getInt(2) == 1, "", "", Map.of()))
                .findOne());
    }

    private boolean remove(String kind, String token) {
        return jdbi.withHandle(handle ->
                        handle.execute("DELETE FROM passes WHERE hash = ? AND kind = ?", Hashes.sha256(token), kind))
                > 0;
    }
}
