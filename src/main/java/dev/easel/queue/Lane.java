package dev.easel.queue;

/** Jobs that wait for the same thing. Each node runs a fixed number from each lane at a time. */
public enum Lane {
    /** One at a time, so that a job is left for whichever node is free first. */
    GPU(1),
    CLOUD(8),
    /** Jobs that draw nothing. */
    TEXT(4);

    private final int width;

    Lane(int width) {
        this.width = width;
    }

    int width() {
        return width;
    }
}
