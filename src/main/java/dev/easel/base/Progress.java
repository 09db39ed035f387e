package dev.easel.base;

import java.awt.image.BufferedImage;

/** How long work reports to the person waiting. Any thread may call it. */
public interface Progress {
    void status(String text);

    void step(String activity, long done, long total);

    void warn(String text);

    /** How the picture looks so far. It is shown with the next step. {@link PreviewPacer} keeps the calls rare. */
    default void preview(BufferedImage picture) {}

    /** What the vendor counted for the paid call under way. It is told before the reply is read, which may still fail. */
    default void billed(Tokens tokens) {}

    Cancellation cancellation();

    /** Passes on whatever it does not override, but for previews and bills. */
    interface Relay extends Progress {
        Progress whole();

        @Override
        default void status(String text) {
            whole().status(text);
        }

        @Override
        default void step(String activity, long done, long total) {
            whole().step(activity, done, total);
        }

        @Override
        default void warn(String text) {
            whole().warn(text);
        }

        @Override
        default Cancellation cancellation() {
            return whole().cancellation();
        }
    }

    /** For work that nobody watches. */
    static Progress silent(Cancellation cancellation) {
        return new Progress() {
            @Override
            public void status(String text) {}

            @Override
            public void step(String activity, long done, long total) {}

            @Override
            public void warn(String text) {}

            @Override
            public Cancellation cancellation() {
                return cancellation;
            }
        };
    }
}
