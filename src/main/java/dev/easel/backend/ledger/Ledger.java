package dev.easel.backend.ledger;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Tokens;
import dev.easel.data.identity.Groups;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jdbi.v3.core.Handle;

/** A row for every paid call. It holds no words of a user's, and outlives jobs and pictures. A month is the server's. */
@Singleton
public final class Ledger {
    private static final String UNKNOWN_GROUPS = ",";
    private static final String ADD_TO_TOTALS = """
            INSERT INTO ledger_totals (month, owner, member_of, own_key, pictures, llm_calls, cost) ROWS
            ON CONFLICT (month, owner, member_of, own_key) DO UPDATE SET
                pictures = ledger_totals.pictures + excluded.pictures,
                llm_calls = ledger_totals.llm_calls + excluded.llm_calls,
                cost = ledger_totals.cost + excluded.cost""";

    private final Database database;
    private final Clock clock;

    /** What a row's cost rests on. */
    public enum State {
        /** No answer is known, so it may have been billed. It counts at its estimate. */
        SENT,
        /** It was answered without usage, and counts at the listed price. */
        LISTED,
        /** It counts by the vendor's usage. */
        METERED,
        /** The vendor turned it down, so it is free. */
        REFUSED
    }

    /** @param cost in millionths of a dollar */
    public record Row(
            Instant time,
            Payer payer,
            String kind,
            String service,
            String model,
            boolean ownKey,
            String state,
            long cost,
            Tokens tokens) {}

    /** @param groups the user's at the time of the calls, if they were known */
    public record Total(
            String user, Optional<Groups> groups, boolean ownKey, long pictures, long llmCalls, long cost) {}

    public Ledger(Database database, Clock clock) {
        this.database = database;
        this.clock = clock;
    }

    public YearMonth thisMonth() {
        return monthOf(clock.instant());
    }

    /** @param typed empty for this month */
    public YearMonth month(String typed) {
        if (typed.isEmpty()) {
            return thisMonth();
        }
        if (!typed.matches("\\d{4}-(0[1-9]|1[0-2])")) {
            throw EaselException.badInput(
                    "bad_value", "%s is no month. Write one as `%s`.".formatted(Text.quote(typed), thisMonth()));
        }
        return YearMonth.parse(typed);
    }

    /**
     * Gives the row's id once it is on disk.
     *
     * @param guard sees this month's totals, and may throw. No other row is added meanwhile, on any node
     */
    String add(Payer payer, Optional<Groups> groups, Charge charge, Consumer<List<Total>> guard) {
        String id = Ids.next();
        database.useDurableTransaction(handle -> {
            database.lock(handle, "ledger");
            guard.accept(totals(handle, thisMonth()));
            handle.execute(
                    "INSERT INTO ledger (id, created, owner, member_of, job, kind, service, model, own_key, state, cost) VALUES (?, ?, ?, CAST(? AS TEXT), ?, ?, ?, ?, ?, ?, ?)",
                    id,
                    clock.millis(),
                    payer.user(),
                    groups.map(Groups::text).orElse(null),
                    payer.job(),
                    Text.lower(charge.kind().name()),
                    charge.service(),
                    charge.model(),
                    charge.ownKey() ? 1 : 0,
                    Text.lower(State.SENT.name()),
                    charge.estimate());
            count(handle, id, 1);
        });
        return id;
    }

    /** For two accounts that become one, and so share a budget. */
    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE ledger SET owner = ? WHERE owner = ?", to, from);
        transaction.execute(
                ADD_TO_TOTALS.replace(
                        "ROWS",
                        "SELECT month, ?, member_of, own_key, pictures, llm_calls, cost FROM ledger_totals WHERE owner = ?"),
                to,
                from);
        transaction.execute("DELETE FROM ledger_totals WHERE owner = ?", from);
    }

    void settle(String id, State state, long cost, Tokens tokens) {
        database.jdbi().useTransaction(handle -> {
            count(handle, id, -1);
            handle.execute(
                    "UPDATE ledger SET state = ?, cost = ?, input_tokens = ?, image_input_tokens = ?, output_tokens = ?, image_output_tokens = ? WHERE id = ?",
                    Text.lower(state.name()),
                    cost,
                    tokens.input(),
                    tokens.imageInput(),
                    tokens.output(),
                    tokens.imageOutput(),
                    id);
            count(handle, id, 1);
        });
    }

    /** Adds the row to its month's totals, or with a sign of -1 takes it out. */
    private static void count(Handle transaction, String id, int sign) {
        long created = transaction
                .select("SELECT created FROM ledger WHERE id = ?", id)
                .mapTo(long.class)
                .one();
        transaction
                .createUpdate(ADD_TO_TOTALS.replace("ROWS", """
                        SELECT :month, owner, coalesce(member_of, :unknown), own_key,
                            CASE kind WHEN 'picture' THEN :sign ELSE 0 END, CASE kind WHEN 'llm' THEN :sign ELSE 0 END, :sign * cost
                        FROM ledger WHERE id = :id AND state <> 'refused'"""))
                .bind("month", monthOf(Instant.ofEpochMilli(created)).toString())
                .bind("unknown", UNKNOWN_GROUPS)
                .bind("sign", sign)
                .bind("id", id)
                .execute();
    }

    /** In millionths of a dollar, over all the job's runs. */
    public long costOf(String job) {
        return database.number("SELECT coalesce(sum(cost), 0) FROM ledger WHERE job = ?", job);
    }

    public List<Total> totals(YearMonth month) {
        return database.jdbi().withHandle(handle -> totals(handle, month));
    }

    /** @param user empty for everyone's */
    public List<Row> rows(YearMonth month, Optional<String> user) {
        return database.list(
                "SELECT * FROM ledger WHERE created >= ? AND created < ? AND (? = 1 OR owner = ?) ORDER BY created, id",
                (row, context) -> new Row(
                        Instant.ofEpochMilli(row.getLong("created")),
                        new Payer(row.getString("owner"), row.getString("job")),
                        row.getString("kind"),
                        row.getString("service"),
                        row.getString("model"),
                        row.getInt("own_key") > 0,
                        row.getString("state"),
                        row.getLong("cost"),
                        new Tokens(
                                row.getLong("input_tokens"),
                                row.getLong("image_input_tokens"),
                                row.getLong("output_tokens"),
                                row.getLong("image_output_tokens"))),
                start(month),
                start(month.plusMonths(1)),
                user.isEmpty() ? 1 : 0,
                user.orElse(""));
    }

    private static List<Total> totals(Handle handle, YearMonth month) {
        return handle.select(
                        "SELECT owner, member_of, own_key, pictures, llm_calls, cost FROM ledger_totals WHERE month = ? AND pictures + llm_calls > 0",
                        month.toString())
                .map((row, context) -> new Total(
                        row.getString(1),
                        Optional.of(row.getString(2))
                                .filter(names -> !names.equals(UNKNOWN_GROUPS))
                                .map(Groups::new),
                        row.getInt(3) > 0,
                        row.getLong(4),
                        row.getLong(5),
                        row.getLong(6)))
                .list();
    }

    private static YearMonth monthOf(Instant time) {
        return YearMonth.from(time.atZone(ZoneId.systemDefault()));
    }

    private static long start(YearMonth month) {
        return month.atDay(1).atStartOfDay(ZoneId.systemDefault()).toInstant().toEpochMilli();
    }
}
