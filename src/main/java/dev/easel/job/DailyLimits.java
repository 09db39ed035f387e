package dev.easel.job;

import dev.easel.backend.ledger.Payment;
import dev.easel.base.EaselException;
import dev.easel.data.store.Database;
import dev.easel.language.plan.Plan;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import org.jdbi.v3.core.Handle;

/** Holds each user to {@code daily_images} and {@code daily_cloud_images}. A day ends at the server's midnight. */
@Singleton
public final class DailyLimits {
    private static final Duration KEPT = Duration.ofDays(2);

    private final Database database;
    private final Clock clock;

    /** @param images all of today's, those on paid engines included */
    public record Usage(int images, int cloudImages) {}

    public DailyLimits(Database database, Clock clock) {
        this.database = database;
        this.clock = clock;
    }

    public static boolean anyIn(Valves valves) {
        return valves.find(Valve.DAILY_IMAGES)
                .or(() -> valves.find(Valve.DAILY_CLOUD_IMAGES))
                .isPresent();
    }

    public Usage today(String user) {
        return database.jdbi().withHandle(handle -> today(handle, user));
    }

    /** @throws EaselException unless all of the plan's pictures are left, so that it is refused before anything is paid */
    public void check(String user, Plan plan) {
        requireName(user, plan);
        check(today(user), plan, plan.images().size());
    }

    /**
     * Counts a picture before it is drawn, so that jobs side by side cannot pass a limit together.
     *
     * @param step names the picture within its job, which counts it once however often it runs
     * @throws EaselException when none is left
     */
    public void take(String user, Plan plan, String job, String step) {
        requireName(user, plan);
        database.jdbi().useTransaction(handle -> {
            database.lock(handle, "pictures of " + user);
            handle.execute(
                    "DELETE FROM drawn WHERE owner = ? AND created < ?",
                    user,
                    clock.instant().minus(KEPT).toEpochMilli());
            forget(handle, job, step);
            check(today(handle, user), plan, 1);
            handle.execute(
                    "INSERT INTO drawn (job, step, owner, created, cloud) VALUES (?, ?, ?, ?, ?)",
                    job,
                    step,
                    user,
                    clock.millis(),
                    plan.engineId().isCloud() ? 1 : 0);
        });
    }

    /** A picture that failed does not count, unless it may have been billed. */
    public void giveBack(Plan plan, String job, String step, EaselException failure) {
        if (!plan.engineId().isCloud() || !Payment.mayBeBilled(failure)) {
            giveBack(job, step);
        }
    }

    public void giveBack(String job, String step) {
        database.jdbi().useHandle(handle -> forget(handle, job, step));
    }

    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE drawn SET owner = ? WHERE owner = ?", to, from);
    }

    /** A call that names nobody may come from someone who has reached their limit. */
    private static void requireName(String user, Plan plan) {
        Valves valves = plan.valves();
        if (user.isEmpty()
                && (plan.engineId().isCloud()
                        ? anyIn(valves)
                        : valves.find(Valve.DAILY_IMAGES).isPresent())) {
            throw new EaselException(
                    EaselException.Kind.FORBIDDEN,
                    "no_user",
                    "This picture counts against a daily limit, and the call names no user. Send the header `X-OpenWebUI-User-Id`."
                            + " For Open WebUI, an admin runs `./easel connect`, and starts it with `ENABLE_FORWARD_USER_INFO_HEADERS=true`.");
        }
    }

    private static void forget(Handle handle, String job, String step) {
        handle.execute("DELETE FROM drawn WHERE job = ? AND step = ?", job, step);
    }

    private Usage today(Handle handle, String user) {
        ZoneId zone = ZoneId.systemDefault();
        Instant midnight =
                LocalDate.ofInstant(clock.instant(), zone).atStartOfDay(zone).toInstant();
        return handle.select(
                        "SELECT count(*), coalesce(sum(cloud), 0) FROM drawn WHERE owner = ? AND created >= ?",
                        user,
                        midnight.toEpochMilli())
                .map((row, context) -> new Usage(row.getInt(1), row.getInt(2)))
                .one();
    }

    private static void check(Usage usage, Plan plan, int wanted) {
        check(plan.valves(), Valve.DAILY_IMAGES, usage.images, wanted, "pictures", "");
        if (plan.engineId().isCloud()) {
            check(
                    plan.valves(),
                    Valve.DAILY_CLOUD_IMAGES,
                    usage.cloudImages,
                    wanted,
                    "pictures on paid engines",
                    " `ge=local` costs nothing.");
        }
    }

    private static void check(
            Valves valves, Valve<Integer> valve, int used, int wanted, String what, String otherwise) {
        int limit = valves.find(valve).orElse(Integer.MAX_VALUE);
        int left = Math.max(0, limit - used);
        if (wanted <= left) {
            return;
        }
        String cause = limit == 0
                ? "An admin has switched %s off for you (`%s` is 0).".formatted(what, valve.name())
                : left == 0
                        ? "You have reached today's limit of %s (`%s` is %s). It resets at midnight, %s time."
                                .formatted(what, valve.name(), limit, ZoneId.systemDefault())
                        : "That is %s %s, and you have %s left today (`%s` is %s). Ask for fewer."
                                .formatted(wanted, what, left, valve.name(), limit);
        throw new EaselException(
                EaselException.Kind.EXHAUSTED,
                "daily_limit",
                cause + otherwise + valves.layerOf(valve).whyLimited());
    }
}
