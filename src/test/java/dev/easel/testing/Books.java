package dev.easel.testing;

import dev.easel.backend.http.BackendClient;
import dev.easel.backend.ledger.Budgets;
import dev.easel.backend.ledger.Ledger;
import dev.easel.backend.ledger.Payments;
import dev.easel.backend.ledger.Statements;
import dev.easel.backend.llm.Tariffs;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.identity.People;
import dev.easel.data.store.Database;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.ValveStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;

/** The ledger and the budgets, outside the service. */
public final class Books {
    public final People people;
    public final GroupValves groups;
    public final ValveService valves;
    public final Ledger ledger;
    public final Payments payments;
    public final Statements statements;

    public Books(Environment environment, Database database, Clock clock) {
        ValveFiles files = new ValveFiles(environment);
        ValveStore store = new ValveStore(database, new Secrets("key"));
        people = new People(database);
        groups = new GroupValves(store, files, people);
        valves = new ValveService(environment, files, store, groups);
        ledger = new Ledger(database, clock);
        Budgets budgets = new Budgets(valves, groups, people);
        payments = new Payments(ledger, budgets);
        statements = new Statements(ledger, budgets, people);
    }

    /** With a new database, which stays open until the tests end. */
    public static Books inScratch(Environment environment) {
        try {
            return new Books(
                    environment, Database.sqlite(Child.scratch("books").resolve("test.db")), Clock.systemUTC());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Tariffs tariffs(BackendClient client) {
        return new Tariffs(payments, client);
    }
}
