package dev.easel.job.event;

/** Estimates the rest of a drawing from the pace of its steps. The first does not count, since a model may have been loaded in it. */
final class TimeLeft {
    private static final long LEAST_SECONDS = 3;

    private double firstFraction;
    private double lastFraction;
    private long firstNanos;

    /** Words to put after the status; none while it is too early to tell, or nearly done. */
    String at(double fraction, long nanos) {
        // A second pass counts from nothing again.
        if (firstFraction == 0 || fraction < lastFraction) {
            firstFraction = fraction;
            firstNanos = nanos;
        }
        lastFraction = fraction;
        if (fraction <= firstFraction) {
            return "";
        }
        long seconds = Math.round((nanos - firstNanos) / 1e9 * (1 - fraction) / (fraction - firstFraction));
        if (seconds < LEAST_SECONDS) {
            return "";
        }
        return ", about %s left".formatted(seconds < 100 ? seconds + " s" : Math.round(seconds / 60.0) + " min");
    }
}
