package dev.easel.testing;

/** How long the tests go on that kill, or that repeat a check on more inputs. */
public final class Effort {
    private Effort() {}

    /** @param thorough the count with {@code -Pthorough} */
    public static int of(int usual, int thorough) {
        return Boolean.getBoolean("easel.thorough") ? thorough : usual;
    }
}
