package dev.easel.data.identity;

import dev.easel.base.Hashes;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.store.Database;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/** The page's sign-in: a link that works once, and the session that it is exchanged for. Only hashes are kept, and both end when the service key or the secret key changes. */
@Singleton
public final class Sessions {
    public static final String TABLE = "passes";
    public static final Duration LINK_LIFETIME = Duration.ofMinutes(10);
    public static final Duration SESSION_LIFETIME = Duration.ofDays(30);

    /** The provider does not say when someone loses a right, and signing in there again is one click. */
    private static final Duration PROVIDER_LIFETIME = Duration.ofDays(1);

    private static final String LINK = "link";
    private static final String SESSION = "session";

    private final Database database;
    private final Jdbi jdbi;
    private final People people;
    private final Secrets secrets;
    private final Clock clock;
    private final String keyFingerprint;

    private record Pass(String owner, boolean admin, boolean byProvider) {}

    public Sessions(Database database, Environment environment, Secrets secrets, Clock clock) {
        this.database = database;
        jdbi = database.jdbi();
        people = new People(database);
        this.secrets = secrets;
        this.clock = clock;
        keyFingerprint = secrets.sign("sessions", environment.serviceKey());
        jdbi.useHandle(handle -> {
            handle.execute("UPDATE passes SET key_fingerprint = ? WHERE key_fingerprint = ''", keyFingerprint);
            // Deleted, so that going back to an old key does not bring them back.
            handle.execute("DELETE FROM passes WHERE key_fingerprint <> ?", keyFingerprint);
        });
    }

    /** The link's token comes encrypted, because a job's events are stored. */
    public String newLink(Caller caller) {
        caller.require("sign-in link");
        return secrets.seal(LINK, issue(LINK, new Pass(caller.user(), caller.admin(), false), LINK_LIFETIME));
    }

    /** What follows the service's address in a link. */
    public String pathOf(String sealedToken) {
        return "/sign-in?token=" + secrets.open(LINK, sealedToken).orElse("");
    }

    /** Gives a session's token; empty when the link is unknown, used or expired. */
    public Optional<String> redeem(String linkToken) {
        return jdbi.withHandle(handle -> useUp(handle, linkToken)).map(pass -> issue(SESSION, pass, SESSION_LIFETIME));
    }

    /** Uses a link up without starting a session, and gives its user. */
    public Optional<String> take(Handle transaction, String linkToken) {
        return useUp(transaction, linkToken).map(Pass::owner);
    }

    private Optional<Pass> useUp(Handle handle, String linkToken) {
        return find(handle, LINK, linkToken).filter(pass -> remove(handle, LINK, linkToken));
    }

    /** Gives the session's token. Someone who is no admin now is none in the earlier sessions of this kind either. */
    public String startByProvider(Caller caller) {
        if (!caller.admin()) {
            database.execute("UPDATE passes SET admin = 0 WHERE owner = ? AND by_provider = 1", caller.user());
        }
        return issue(SESSION, new Pass(caller.user(), caller.admin(), true), PROVIDER_LIFETIME);
    }

    public Optional<Caller> callerOf(String token) {
        return jdbi.withHandle(handle -> find(handle, SESSION, token))
                .map(pass -> new Caller(pass.owner, isAdmin(pass), "", "", Map.of()));
    }

    /** An admin's link is an admin's only while its user was last said to be one. */
    private boolean isAdmin(Pass pass) {
        return pass.admin
                && (pass.byProvider
                        || people.find(pass.owner).flatMap(People.Person::admin).orElse(true));
    }

    /** Only the provider's sessions go along, since nothing else has proved the account. */
    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE passes SET owner = ? WHERE owner = ? AND by_provider = 1", to, from);
        transaction.execute("DELETE FROM passes WHERE owner = ?", from);
    }

    public void endByProvider(String user) {
        database.execute("DELETE FROM passes WHERE owner = ? AND by_provider = 1", user);
    }

    public void end(String token) {
        jdbi.useHandle(handle -> remove(handle, SESSION, token));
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

    private String issue(String kind, Pass pass, Duration lifetime) {
        String token = Secrets.randomToken(32);
        jdbi.useHandle(handle -> {
            handle.execute("DELETE FROM passes WHERE expires <= ?", clock.millis());
            handle.execute(
                    "INSERT INTO passes (hash, kind, owner, admin, by_provider, expires, key_fingerprint) VALUES (?, ?, ?, ?, ?, ?, ?)",
                    Hashes.sha256(token),
                    kind,
                    pass.owner,
                    pass.admin ? 1 : 0,
                    pass.byProvider ? 1 : 0,
                    clock.instant().plus(lifetime).toEpochMilli(),
                    keyFingerprint);
        });
        return token;
    }

    private Optional<Pass> find(Handle handle, String kind, String token) {
        return handle.select(
                        "SELECT owner, admin, by_provider FROM passes WHERE hash = ? AND kind = ? AND expires > ? AND key_fingerprint = ?",
                        Hashes.sha256(token),
                        kind,
                        clock.millis(),
                        keyFingerprint)
                .map((row, context) -> new Pass(row.getString(1), row.getInt(2) == 1, row.getInt(3) == 1))
                .findOne();
    }

    private static boolean remove(Handle handle, String kind, String token) {
        return handle.execute("DELETE FROM passes WHERE hash = ? AND kind = ?", Hashes.sha256(token), kind) > 0;
    }
}
