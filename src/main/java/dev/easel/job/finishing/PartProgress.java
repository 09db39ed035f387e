package dev.easel.job.finishing;

import dev.easel.base.Progress;

/**
 * An engine's progress on one of several parts, as progress on them all.
 *
 * @param activity as in "Refining tile"
 */
record PartProgress(Progress whole, String activity, int index, int count) implements Progress.Relay {
    private static final int PER_PART = 100;

    @Override
    public void status(String text) {
        step(text, 0, 1);
    }

    @Override
    public void step(String inner, long done, long total) {
        whole.step(
                "%s %s/%s".formatted(activity, index + 1, count),
                (long) index * PER_PART + done * PER_PART / Math.max(1, total),
                (long) count * PER_PART);
    }
}
