package dev.easel.engine.remote;

import dev.easel.engine.Drawing;
import dev.easel.support.EaselException;
import dev.easel.valves.Backend;

/** @deprecated use {@link ReplyImages}. */
@Deprecated
@SuppressWarnings("InlineMeSuggester")
public final class Delivery {
    private Delivery() {}

    public static Drawing ofBase64(Backend backend, String text, String model, long seed) {
        return ReplyImages.ofBase64(backend, text, model, seed);
    }

    public static Drawing of(Backend backend, byte[] bytes, String model, long seed) {
        return ReplyImages.of(backend, bytes, model, seed);
    }

    public static EaselException noImage(Backend backend, String reason) {
        return ReplyImages.noImage(backend, reason);
    }
}
