package dev.easel.app.signin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.data.identity.Sessions;
import dev.easel.data.store.Database;
import dev.easel.settings.valves.ValveStore;
import dev.easel.testing.TestHomes;
import io.quarkus.runtime.StartupEvent;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccountsTest {
    private static final Claims CLAIMS = new Claims(
            Json.object().put("sub", "1").put("email", "ada@example.com").put("email_verified", true), Json.object());

    @TempDir
    Path home;

    @AutoClose
    Database database;

    private Sessions sessions;

    @BeforeEach
    void open() {
        database = Database.sqlite(home.resolve("test.db"));
        sessions = sessionsAfter(0);
    }

    @Test
    void aProvidersSessionEndsAfterADay() {
        String token = sessions.startByProvider(new Caller("someone", true, "", "", Map.of()));

        assertThat(sessionsAfter(23).callerOf(token)).isPresent();
        assertThat(sessionsAfter(25).callerOf(token)).isEmpty();
    }

    @Test
    void aChangedListEndsTheSessions() {

        String session = startWith("*", "on").signIn(CLAIMS);

        assertThat(startWith("*", "on").provider()).isPresent();
        assertThat(sessions.callerOf(session)).isPresent();
        assertThat(startWith("example.org", "on").provider()).isPresent();
        assertThat(sessions.callerOf(session)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"on, ada", "off, oidc:"})
    void anEarlierLinkHoldsWhileLinkingIsOn(String link, String user) {
        Accounts accounts = startWith("example.com", link);
        database.jdbi()
                .useHandle(handle -> handle.execute(
                        "INSERT INTO accounts (id, owner, policy) VALUES (?, 'ada', '')", CLAIMS.accountId()));

        Caller caller = sessions.callerOf(accounts.signIn(CLAIMS)).orElseThrow();

        assertThat(caller.user()).startsWith(user);
        assertThatThrownBy(() -> accounts.link(caller.user(), "any")).hasMessageContaining("Only someone who");
    }

    private Sessions sessionsAfter(int hours) {
        return new Sessions(
                database,
                TestHomes.at(home),
                new Secrets("key"),
                Clock.offset(Clock.systemUTC(), Duration.ofHours(hours)));
    }

    private Accounts startWith(String allowed, String link) {
        Environment environment = new Environment(Map.of(
                "EASEL_OIDC_ISSUER",
                "https://id.example.com",
                "EASEL_OIDC_CLIENT_ID",
                "easel",
                "EASEL_OIDC_ALLOWED",
                allowed,
                "EASEL_OIDC_LINK",
                link));
        Accounts accounts = new Accounts(
                environment, database, new People(database), sessions, new ValveStore(database, new Secrets("key")));
        accounts.endOutdatedSessions(new StartupEvent());
        return accounts;
    }
}
