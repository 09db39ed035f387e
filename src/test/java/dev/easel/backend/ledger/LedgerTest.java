package dev.easel.backend.ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.EaselException;
import dev.easel.base.Tokens;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.settings.valves.Price;
import dev.easel.testing.Books;
import dev.easel.testing.OnEachDatabase;
import java.time.Clock;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LedgerTest extends OnEachDatabase {
    private static final Caller ADMIN = new Caller("root", true, "", "", Map.of());

    private Books books;

    @BeforeEach
    void open() {
        books = at("2027-01-31T23:59");
        books.people.note("ann", new People.Profile("Ann", null, "kids", ""));
        books.people.note("bob", new People.Profile("Bob", null, "kids,club", ""));
        books.people.note("cat", new People.Profile("Cat", null, "", ""));
    }

    @Test
    void theServerHasTwentyDollarsAMonthOnTheAdminsKeys() {
        spend("ann", 12);
        spend("cat", 8);

        assertThatThrownBy(() -> spend("bob", 0.05))
                .hasMessageContainingAll(
                        "may cost $0.05",
                        "the server has $0.00 left of its monthly budget of $20.00",
                        "An admin can raise the budget with `monthly_budget` in `valves/admin.yaml`",
                        "2027-02-01");
        books.payments.open(new Payer("bob", ""), charge(50, true));
        books = at("2027-02-01T00:00");
        spend("bob", 20);
        assertThat(books.statements.of(ADMIN, "2027-01").spenders())
                .extracting(spender -> "%s %s %s"
                        .formatted(
                                spender.name(), Dollars.text(spender.onAdminKeys()), Dollars.text(spender.onOwnKeys())))
                .containsExactly("Ann $12.00 $0.00", "Cat $8.00 $0.00", "Bob $0.00 $50.00");
    }

    @Test
    void aGroupSharesItsBudgetAndCannotLiftTheServers() {
        books.groups.save("kids", Map.of("monthly_budget", "5"));
        books.groups.save("club", Map.of("monthly_budget", "500"));
        spend("ann", 3);
        spend("stranger", 1);
        spend("cat", 10);

        for (String user : List.of("bob", "stranger", "")) {
            assertThatThrownBy(() -> spend(user, 2))
                    .hasMessageContainingAll(
                            "the group `kids` has $1.00 left", "`img:group kids monthly_budget=DOLLARS`");
        }
        books.groups.clear("kids");
        assertThatThrownBy(() -> spend("bob", 7)).hasMessageContaining("the server has $6.00 left");
    }

    @Test
    void eachUserHasTheirOwnBudgetAndNoSecondOneWithoutAName() {
        books.valves.saveForServer(Map.of("user_monthly_budget", "3"));
        books.groups.save("kids", Map.of("user_monthly_budget", "1"));
        spend("ann", 1);
        spend("bob", 1);
        spend("cat", 3);

        assertThatThrownBy(() -> spend("ann", 1)).hasMessageContainingAll("your account", "of $1.00", "img:group");
        assertThatThrownBy(() -> spend("cat", 1)).hasMessageContainingAll("of $3.00", "Pipelines page");
        assertThatThrownBy(() -> spend("", 1)).hasMessageContaining("names no user");
        assertThatThrownBy(() -> books.valves.saveForUser("ann", Map.of("user_monthly_budget", "9")))
                .isInstanceOf(EaselException.class);
    }

    @Test
    void callsSideBySideCannotPassABudgetTogether() throws InterruptedException {
        ExecutorService threads = Executors.newFixedThreadPool(6);
        threads.invokeAll(IntStream.range(0, 30)
                .<Callable<Payment>>mapToObj(index -> () -> spend("user" + index, 3))
                .toList());
        threads.shutdown();

        assertThat(books.statements.of(ADMIN, "").budgets().get(0).spent()).isEqualTo(18_000_000);
    }

    @Test
    void aRowsCommitWaitsForTheDisk() {
        String mode = database.isShared() ? "SHOW synchronous_commit" : "PRAGMA synchronous";
        database.useDurableTransaction(handle ->
                assertThat(handle.select(mode).mapTo(String.class).one()).isEqualTo(database.isShared() ? "on" : "2"));
    }

    @Test
    void usageReplacesTheEstimateAndARefusalCostsNothing() {
        Payment metered = spend("ann", 5);
        Payment refused = spend("bob", 5);

        metered.used(Tokens.ofText(1000, 2000));
        assertThatThrownBy(() -> refused.during(() -> {
                    throw EaselException.external("refused", "No.");
                }))
                .hasMessage("No.");

        assertThat(books.statements.of(ADMIN, "").spenders())
                .containsExactly(new Statements.Spender("ann", "Ann", 1, 0, 7000, 0));
        assertThat(at("2027-02-01T00:00").statements.of(ADMIN, "").spenders()).isEmpty();
    }

    @Test
    void twoAccountsThatBecomeOneKeepWhatBothSpent() {
        books.people.note("dan", new People.Profile("Dan", null, "", ""));
        spend("cat", 1);
        Payment underWay = spend("dan", 2);

        database.jdbi().useTransaction(handle -> Ledger.move(handle, "dan", "cat"));
        underWay.used(Tokens.ofText(500, 0));

        assertThat(books.statements.of(ADMIN, "").spenders())
                .containsExactly(new Statements.Spender("cat", "Cat", 2, 0, 1_000_500, 0));
    }

    @Test
    void namesStayTextInTheCsvAndAUserSeesOnlyTheirOwnRows() {
        books.people.note("eve", new People.Profile("=1+1;@x, \"y\"", null, "", ""));
        spend("eve", 0.5);
        spend("ann", 1);

        assertThat(books.statements.csv(ADMIN, "").lines())
                .hasSize(3)
                .anyMatch(line ->
                        line.contains(",eve,\"'=1+1;'@x, \"\"y\"\"\",,picture,vendor,model,admin,sent,0.500000,"));
        assertThat(books.statements.csv(new Caller("ann", false, "", "", Map.of()), ""))
                .contains("Ann")
                .doesNotContain("eve");
        assertThatThrownBy(() -> books.statements.csv(ADMIN, "May")).hasMessageContaining("`2027-01`");
    }

    private Books at(String time) {
        return new Books(
                environment,
                database,
                Clock.fixed(
                        LocalDateTime.parse(time).atZone(ZoneId.systemDefault()).toInstant(), ZoneOffset.UTC));
    }

    private Payment spend(String user, double dollars) {
        return books.payments.open(new Payer(user, ""), charge(dollars, false));
    }

    private static Charge charge(double dollars, boolean ownKey) {
        return new Charge(
                Charge.Kind.PICTURE,
                "vendor",
                "model",
                ownKey,
                new Price(Map.of("input", 1.0, "output", 3.0), Map.of()),
                Math.round(dollars * 1e6));
    }
}
