package dev.easel.backend.gpu;

/** The right to use a GPU or a vendor's slot, until it is closed. */
public interface Permit extends AutoCloseable {
    @Override
    void close();

    /** What a person who waits for one is told. */
    static String waitingAt(int place) {
        return "Waiting: place " + place + " in the queue";
    }
}
