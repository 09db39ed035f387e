package dev.easel.support;

/** How long work reports to the person waiting. Any thread may call it. */
public interface Progress {
    void status(String text);

    void step(String activity, long done, long total);

    void warn(String text);

    Cancellation cancellation();
}
