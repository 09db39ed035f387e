package dev.easel.store;

import dev.easel.home.Secrets;
import java.util.concurrent.atomic.AtomicLong;

/** Ids that sort by age and cannot be guessed, so that one column serves as key and as cursor. */
public final class Ids {
    /** Sorts after every id. */
    public static final String NEWEST = "g";

    private static final AtomicLong LAST = new AtomicLong();

    private Ids() {}

    public static String next() {
        long tick = LAST.updateAndGet(last -> Math.max(last + 1, System.currentTimeMillis() << 12));
        return "%014x".formatted(tick) + Secrets.randomToken(9);
    }
}
