package dev.easel.signin;

import static dev.easel.support.Text.quote;

import dev.easel.home.Environment;
import dev.easel.identity.Caller;
import dev.easel.identity.People;
import dev.easel.identity.Sessions;
import dev.easel.presets.Presets;
import dev.easel.queue.Queue;
import dev.easel.store.Database;
import dev.easel.support.EaselException;
import dev.easel.valves.ValveStore;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jboss.logging.Logger;
import org.jdbi.v3.core.Handle;

/**
 * The user that each account at the provider signs in as. An account starts as a user of its own, and joins a user of Open
 * WebUI at the first sign-in at which its verified address is theirs.
 */
@Singleton
public final class Accounts {
    private static final Logger LOG = Logger.getLogger(Accounts.class);
    private static final List<String> OWNED = List.of("images", "deleted_images", "jobs", "job_drafts", "drawn");

    private final Optional<Provider> provider;
    private final Database database;
    private final People people;
    private final Sessions sessions;
    private final ValveStore valves;

    Accounts(Environment environment, Database database, People people, Sessions sessions, ValveStore valves) {
        provider = Provider.of(environment);
        this.database = database;
        this.people = people;
        this.sessions = sessions;
        this.valves = valves;
    }

    public Optional<Provider> provider() {
        return provider;
    }

    /** A session would otherwise outlast its owner's place on the lists by weeks. */
    void endOutdatedSessions(@Observes StartupEvent start) {
        String policy = provider.map(Provider::policy).orElse("");
        List<String> owners = database.jdbi()
                .withHandle(handle -> handle.select("SELECT owner FROM accounts WHERE policy <> ?", policy)
                        .mapTo(String.class)
                        .list());
        for (String owner : owners) {
            sessions.endAll(owner);
            database.jdbi()
                    .useHandle(
                            handle -> handle.execute("UPDATE accounts SET policy = ? WHERE owner = ?", policy, owner));
        }
    }

    /** @throws EaselException with the code {@code unverified} or {@code not-allowed} */
    public Caller signIn(Claims claims) {
        Provider settings = provider.orElseThrow();
        if (!settings.allows(claims)) {
            boolean verified = claims.verifiedAddress().isPresent();
            throw new EaselException(
                    EaselException.Kind.FORBIDDEN,
                    verified ? "not-allowed" : "unverified",
                    verified
                            ? "%s is not in EASEL_OIDC_ALLOWED.".formatted(quote(claims.address()))
                            : "The provider gave no verified address, only %s.".formatted(quote(claims.address())));
        }
        String own = "oidc:" + claims.accountId().substring(0, 24);
        Optional<String> namesake = claims.verifiedAddress()
                .filter(any -> settings.links())
                .flatMap(people::withAddress)
                .map(People.Person::id);
        String user =
                database.jdbi().inTransaction(handle -> ownerOf(handle, claims.accountId(), own, namesake, settings));
        if (user.equals(own)) {
            // Without its address, or another account could be linked to it.
            people.note(
                    user, new People.Profile(claims.name(), "", claims.groups().orElse(null), ""));
        } else {
            sessions.endAll(own);
        }
        boolean admin = settings.isAdmin(claims);
        if (admin) {
            people.assumeNoGroups(user);
        }
        return new Caller(user, admin, "", "", Map.of());
    }

    /** Lets the user's next sign-in be linked anew. */
    public void unlink(String user) {
        database.jdbi().useHandle(handle -> handle.execute("DELETE FROM accounts WHERE owner = ?", user));
    }

    private String ownerOf(Handle handle, String account, String own, Optional<String> namesake, Provider settings) {
        database.lock(handle, "accounts");
        String owner = handle.select("SELECT owner FROM accounts WHERE id = ?", account)
                .mapTo(String.class)
                .findOne()
                .filter(any -> settings.links())
                .orElse(own);
        if (owner.equals(own) && namesake.isPresent() && mayJoin(handle, own, namesake.get())) {
            owner = namesake.get();
            move(handle, own, owner);
        }
        handle.execute(
                "INSERT INTO accounts (id, owner, policy) VALUES (?, ?, ?) ON CONFLICT (id) DO UPDATE SET owner = excluded.owner, policy = excluded.policy",
                account,
                owner,
                settings.policy());
        return owner;
    }

    private boolean mayJoin(Handle handle, String own, String user) {
        // A provider may give an address to someone new.
        if (handle.select("SELECT count(*) FROM accounts WHERE owner = ?", user)
                        .mapTo(int.class)
                        .one()
                > 0) {
            LOG.warnf(
                    "The user %s is linked to another account with the same address. They can undo that with `img:link revoke`.",
                    quote(user));
            return false;
        }
        // A job that is under way would store its pictures for the old user.
        database.lock(handle, "jobs of " + own);
        return handle.select("SELECT count(*) FROM jobs WHERE owner = ? AND " + Queue.UNFINISHED, own)
                        .mapTo(int.class)
                        .one()
                == 0;
    }

    private void move(Handle handle, String from, String to) {
        OWNED.forEach(table -> handle.execute("UPDATE %s SET owner = ? WHERE owner = ?".formatted(table), to, from));
        handle.execute(
                "UPDATE drafts SET owner = ? WHERE owner = ? AND chat NOT IN (SELECT chat FROM drafts WHERE owner = ?)",
                to,
                from,
                to);
        handle.execute("DELETE FROM drafts WHERE owner = ?", from);
        handle.execute("DELETE FROM people WHERE id = ?", from);
        Presets.move(handle, from, to);
        valves.move(handle, from, to);
    }
}
