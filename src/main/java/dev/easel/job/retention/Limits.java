package dev.easel.job.retention;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.data.gallery.Retention;
import dev.easel.data.store.Database;
import dev.easel.data.store.Facts;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jboss.logging.Logger;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;

/**
 * Which {@code retention_days} and {@code max_storage_mb} are in force. A lower value that would delete over a tenth of
 * someone's pictures waits for an admin, and the earlier one holds meanwhile. The values are compared as they are used, so
 * it does not matter by which route one came.
 */
@Singleton
public final class Limits {
    private static final Logger LOG = Logger.getLogger(Limits.class);
    private static final List<Valve<Double>> VALVES = List.of(Valve.RETENTION_DAYS, Valve.MAX_STORAGE_MB);
    private static final String FACT = "in force: ";
    /** Counting reads every picture that would go, so a job's end does not do it anew. */
    private static final Duration COUNT_HOLDS = Duration.ofMinutes(10);

    private final Jdbi jdbi;
    private final ValveService valves;
    private final Retention retention;
    private final Clock clock;
    private final Map<Valve<Double>, Waiting> waiting = new HashMap<>();

    private record Waiting(double value, String notice, Instant counted) {}

    public Limits(Database database, ValveService valves, Retention retention, Clock clock) {
        jdbi = database.jdbi();
        this.valves = valves;
        this.retention = retention;
        this.clock = clock;
    }

    /** The time before which pictures are deleted. */
    Optional<Instant> oldest() {
        return inForce(Valve.RETENTION_DAYS, valves.forServer()).map(this::ago);
    }

    Optional<Double> megabytes() {
        return inForce(Valve.MAX_STORAGE_MB, valves.forServer());
    }

    static long bytes(double megabytes) {
        return Math.round(megabytes * 1e6);
    }

    /** What to tell an admin, by the name of each valve that waits. */
    public synchronized Map<String, String> notices() {
        Valves set = valves.forServer();
        Map<String, String> notices = new LinkedHashMap<>();
        for (Valve<Double> valve : VALVES) {
            inForce(valve, set);
            Optional.ofNullable(waiting.get(valve)).ifPresent(wait -> notices.put(valve.name(), wait.notice));
        }
        return notices;
    }

    /** The same, with the pictures counted anew. */
    public synchronized Map<String, String> freshNotices() {
        waiting.replaceAll((valve, wait) -> new Waiting(wait.value, wait.notice, Instant.EPOCH));
        return notices();
    }

    /**
     * All or none. The values are named, so that nobody confirms one that they have not seen.
     *
     * @throws EaselException when one is not what is set
     */
    synchronized void confirm(Map<String, String> typed) {
        Valves set = valves.forServer();
        Map<Valve<Double>, Double> confirmed = new HashMap<>();
        typed.forEach((name, text) -> {
            Valve<Double> valve = VALVES.stream()
                    .filter(each -> each.name().equalsIgnoreCase(name))
                    .findFirst()
                    .orElseThrow(() -> EaselException.badInput(
                            "bad_value",
                            "%s needs no confirming. `img:confirm` alone shows what does.".formatted(quote(name))));
            Double value = valve.type().parse(valve.name(), text);
            if (!set.find(valve).equals(Optional.of(value))) {
                throw EaselException.badInput(
                        "bad_value",
                        "`%s` is %s, so nothing was confirmed. `img:confirm` alone shows what waits."
                                .formatted(
                                        valve.name(),
                                        set.find(valve)
                                                .map(other -> "set to " + Text.number(other))
                                                .orElse("not set")));
            }
            confirmed.put(valve, value);
        });
        confirmed.forEach((valve, value) -> putInForce(valve, Optional.of(value)));
    }

    /** Makes both settings count as new, as they are to the pictures of a backup. */
    public static void forget(Handle handle) {
        VALVES.forEach(valve -> Facts.remove(handle, FACT + valve.name()));
    }

    private synchronized Optional<Double> inForce(Valve<Double> valve, Valves set) {
        Optional<Double> wanted = set.find(valve);
        Optional<Double> earlier = jdbi.withHandle(handle -> Facts.find(handle, FACT + valve.name()))
                .map(Double::valueOf);
        if (wanted.equals(earlier)) {
            waiting.remove(valve);
            return earlier;
        }
        boolean tighter = wanted.isPresent() && wanted.get() < earlier.orElse(Double.MAX_VALUE);
        if (tighter && mustWait(valve, wanted.get(), earlier)) {
            return earlier;
        }
        putInForce(valve, wanted);
        return wanted;
    }

    private void putInForce(Valve<Double> valve, Optional<Double> value) {
        jdbi.useHandle(handle -> value.ifPresentOrElse(
                number -> Facts.put(handle, FACT + valve.name(), number.toString()),
                () -> Facts.remove(handle, FACT + valve.name())));
        waiting.remove(valve);
    }

    private boolean mustWait(Valve<Double> valve, double value, Optional<Double> earlier) {
        Optional<Waiting> known = Optional.ofNullable(waiting.get(valve)).filter(wait -> wait.value == value);
        if (known.filter(wait -> wait.counted.plus(COUNT_HOLDS).isAfter(clock.instant()))
                .isPresent()) {
            return true;
        }
        Optional<String> notice = lossBy(valve, value)
                .map(loss ->
                        "`%1$s` is set to %2$s, which would delete %3$s. It waits for an admin%4$s. To go ahead, send `img:confirm %1$s=%2$s`; otherwise change the setting."
                                .formatted(
                                        valve.name(),
                                        Text.number(value),
                                        loss,
                                        earlier.map(old -> ", and %s holds meanwhile".formatted(Text.number(old)))
                                                .orElse("")));
        notice.ifPresent(text -> waiting.put(valve, new Waiting(value, text, clock.instant())));
        notice.filter(text -> known.isEmpty()).ifPresent(LOG::warn);
        return notice.isPresent();
    }

    /** Empty when nobody would lose over a tenth. */
    private Optional<String> lossBy(Valve<Double> valve, double value) {
        long all = 0;
        long lost = 0;
        int hardHit = 0;
        for (Map.Entry<String, Integer> owned : retention.owners()) {
            String owner = owned.getKey();
            int count = (Objects.equals(valve, Valve.RETENTION_DAYS)
                            ? retention.olderThan(owner, ago(value), Integer.MAX_VALUE)
                            : retention.beyond(owner, bytes(value), retention.lastJobOf(owner), Integer.MAX_VALUE))
                    .size();
            all += owned.getValue();
            lost += count;
            hardHit += count * 10L > owned.getValue() ? 1 : 0;
        }
        return hardHit == 0
                ? Optional.empty()
                : Optional.of("%s of the %s pictures, and over a tenth of those of %s"
                        .formatted(lost, all, hardHit == 1 ? "one user" : hardHit + " users"));
    }

    private Instant ago(double days) {
        return clock.instant().minusMillis(Math.round(days * Duration.ofDays(1).toMillis()));
    }
}
