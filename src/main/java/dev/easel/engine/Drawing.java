package dev.easel.engine;

import dev.easel.command.Size;

/** A finished picture, as a PNG, with the model and seed that were really used. */
public final class Drawing {
    private final byte[] png;
    private final Size size;
    private final String model;
    private final long seed;

    public Drawing(byte[] png, Size size, String model, long seed) {
        this.png = png;
        this.size = size;
        this.model = model;
        this.seed = seed;
    }

    public byte[] png() {
        return png;
    }

    public Size size() {
        return size;
    }

    public String model() {
        return model;
    }

    public long seed() {
        return seed;
    }
}
