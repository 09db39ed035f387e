package dev.easel.app.signin;

import static dev.easel.base.Text.quote;

import dev.easel.backend.ledger.Ledger;
import dev.easel.base.EaselException;
import dev.easel.base.home.Environment;
import dev.easel.data.family.ChildRecords;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.data.identity.Sessions;
import dev.easel.data.store.Database;
import dev.easel.data.store.Rows;
import dev.easel.job.DailyLimits;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.queue.JobStore;
import dev.easel.language.presets.Presets;
import dev.easel.settings.valves.ValveStore;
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
 * WebUI only when one person proves both. An address proves nothing, since anyone can register it there.
 */
@Singleton
public final class Accounts {
    private static final Logger LOG = Logger.getLogger(Accounts.class);
    private static final String OWN = "oidc:";
    private static final String UNVERIFIED =
            "The provider does not call %s verified. List a group as `group:NAME`, or set EASEL_OIDC_TRUST_EMAIL=on if people cannot choose their address there.";

    private final Optional<OpenIdProvider> provider;
    private final Database database;
    private final People people;
    private final Sessions sessions;
    private final ValveStore valves;
    private final JobStore jobs;

    Accounts(Environment environment, Database database, People people, Sessions sessions, ValveStore valves) {
        provider = OpenIdProvider.of(environment);
        this.database = database;
        this.people = people;
        this.sessions = sessions;
        this.valves = valves;
        jobs = new JobStore(database);
    }

    public Optional<OpenIdProvider> provider() {
        return provider;
    }

    /** A session would otherwise outlast its owner's place on the lists by weeks. */
    void endOutdatedSessions(@Observes StartupEvent start) {
        String policy = provider.map(OpenIdProvider::policy).orElse("");
        List<String> owners = database.texts("SELECT owner FROM accounts WHERE policy <> ?", policy);
        for (String owner : owners) {
            sessions.endAll(owner);
            database.execute("UPDATE accounts SET policy = ? WHERE owner = ?", policy, owner);
        }
    }

    /**
     * Gives a session's token.
     *
     * @throws EaselException with the code {@code unverified} or {@code not-allowed}
     */
    public String signIn(Claims claims) {
        OpenIdProvider settings = provider.orElseThrow();
        boolean verified = settings.addressOf(claims).isPresent();
        if (!settings.allows(claims)) {
            database.jdbi()
                    .withHandle(handle -> ownerOf(handle, claims.accountId()))
                    .ifPresent(sessions::endByProvider);
            throw new EaselException(
                    EaselException.Kind.FORBIDDEN,
                    verified ? "not-allowed" : "unverified",
                    (verified ? "%s is not in EASEL_OIDC_ALLOWED." : UNVERIFIED).formatted(quote(claims.address())));
        }
        boolean admin = settings.isAdmin(claims);
        if (!admin && settings.admins().contains(claims.address())) {
            LOG.warnf("Someone in EASEL_OIDC_ADMINS is not made an admin. " + UNVERIFIED, quote(claims.address()));
        }
        String user = database.jdbi().inTransaction(handle -> enter(handle, claims.accountId(), settings));
        if (user.startsWith(OWN)) {
            people.note(
                    user,
                    new People.Profile(claims.name(), admin, claims.groups().orElse(null), ""));
        }
        return sessions.startByProvider(new Caller(user, admin, "", "", Map.of()));
    }

    /** Whether it is an account at the provider that is still a user of its own. */
    public boolean canLink(String user) {
        return user.startsWith(OWN) && provider.filter(OpenIdProvider::links).isPresent();
    }

    /**
     * Makes the signed-in account one with the user whose sign-in link it brings. A refusal leaves the link unused.
     *
     * @return that user
     */
    public String link(String own, String linkToken) {
        return database.jdbi().inTransaction(handle -> {
            database.lock(handle, "accounts");
            if (!canLink(own) || !hasAccount(handle, own)) {
                throw EaselException.forbidden(
                        "Only someone who has signed in through the provider, and is not linked yet, can link an account.");
            }
            String user = sessions.take(handle, linkToken)
                    .orElseThrow(
                            () -> EaselException.badInput(
                                    "bad_value",
                                    "That is no sign-in link, or it is used or older than ten minutes. Type `img:link` in your chat, and copy the link without opening it."));
            if (user.startsWith(OWN) || hasAccount(handle, user)) {
                throw EaselException.badInput(
                        "linked",
                        "That user has an account at the provider already. `img:link revoke` in the chat undoes its link.");
            }

            move(handle, own, user);
            return user;
        });
    }

    /** The account is a user of its own at its next sign-in. */
    public void unlink(String user) {
        database.execute("DELETE FROM accounts WHERE owner = ?", user);
    }

    private String enter(Handle handle, String account, OpenIdProvider settings) {
        database.lock(handle, "accounts");
        String owner = ownerOf(handle, account).filter(any -> settings.links()).orElse(OWN + account.substring(0, 24));
        handle.execute(
                "INSERT INTO accounts (id, owner, policy) VALUES (?, ?, ?) ON CONFLICT (id) DO UPDATE SET owner = excluded.owner, policy = excluded.policy",
                account,
                owner,
                settings.policy());
        return owner;
    }

    private static Optional<String> ownerOf(Handle handle, String account) {
        return handle.select("SELECT owner FROM accounts WHERE id = ?", account)
                .mapTo(String.class)
                .findOne();
    }

    private static boolean hasAccount(Handle handle, String user) {
        return !Rows.texts(handle, "SELECT id FROM accounts WHERE owner = ?", user)
                .isEmpty();
    }

    private void move(Handle handle, String from, String to) {
        jobs.move(handle, from, to);
        handle.execute("UPDATE accounts SET owner = ? WHERE owner = ?", to, from);
        Inventory.move(handle, from, to);
        ChildRecords.move(handle, from, to);
        Drafts.move(handle, from, to);
        DailyLimits.move(handle, from, to);
        Ledger.move(handle, from, to);
        People.forget(handle, from);
        Sessions.move(handle, from, to);
        Presets.move(handle, from, to);
        valves.move(handle, from, to);
    }
}
