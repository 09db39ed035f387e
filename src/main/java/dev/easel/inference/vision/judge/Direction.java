package dev.easel.inference.vision.judge;

import dev.easel.base.EaselException;

/** An embedding of length 1. Pictures and texts that mean the same have like ones. */
@SuppressWarnings("ArrayRecordComponent")
public record Direction(float[] values) {
    /** @throws EaselException when the network gave no numbers */
    public static Direction of(float[] raw) {
        Direction same = new Direction(raw);
        double length = Math.sqrt(same.cosine(same));
        if (!Double.isFinite(length) || length == 0) {
            throw EaselException.badInput(
                    "bad_model", "It gave no numbers. Delete its folder in `judge/`, and Easel downloads it again.");
        }
        float[] values = new float[raw.length];
        for (int i = 0; i < raw.length; i++) {
            values[i] = (float) (raw[i] / length);
        }
        return new Direction(values);
    }

    public double cosine(Direction other) {
        double sum = 0;
        for (int i = 0; i < values.length; i++) {
            sum += values[i] * other.values[i];
        }
        return sum;
    }
}
