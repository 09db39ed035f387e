package dev.easel.backend.vision;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.easel.base.Hashes;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.inference.vision.judge.SigLipPicture;
import dev.easel.inference.vision.judge.SigLipPicture.Seen;
import dev.easel.inference.vision.judge.SigLipText;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Pictures' and texts' embeddings by SigLIP 2, for the score, the search and the content filter. The latest are remembered by a
 * hash of their pixels or letters, so that one pass of the network serves all three.
 */
@Singleton
public final class Embedder {
    /** Its name in the catalogue. */
    public static final String MODEL = "siglip";

    private static final int LONGEST_SIDE = 2048;

    private final SmallNetworks networks;
    private final Cache<String, Seen> pictures = remembered();
    private final Cache<String, Direction> texts = remembered();

    public Embedder(SmallNetworks networks) {
        this.networks = networks;
    }

    private static <T> Cache<String, T> remembered() {
        return Caffeine.newBuilder()
                .maximumSize(1000)
                .expireAfterAccess(Duration.ofHours(1))
                .build();
    }

    /** @see SmallNetworks#prepare */
    public void prepare(Progress progress) {
        networks.prepare(MODEL, progress);
    }

    public boolean isReady() {
        return networks.find(MODEL).isPresent();
    }

    /**
     * A picture of any size. What is transparent is seen as white.
     *
     * @throws EaselException when the model is not here, or fails
     */
    public Seen see(BufferedImage picture, Progress progress) {
        Path model = networks.fileOf(MODEL);
        BufferedImage shown = Pixels.opaque(Pictures.fit(picture, LONGEST_SIDE));
        ByteBuffer pixels = ByteBuffer.allocate(Integer.BYTES * shown.getWidth() * shown.getHeight());
        pixels.asIntBuffer().put(Pixels.of(shown));
        return once(
                pictures,
                shown.getWidth() + " " + Hashes.sha256(pixels.array()),
                () -> networks.ask(SigLipPicture.class, model, shown, progress));
    }

    /** @throws EaselException when the model is not here, or fails */
    public Direction embed(String text, Progress progress) {
        Path model = networks.fileOf(MODEL);
        return once(texts, Hashes.sha256(text), () -> networks.ask(SigLipText.class, model, text, progress));
    }

    /** Not under the cache's lock, where a caller could not be cancelled. */
    private static <T> T once(Cache<String, T> cache, String key, Supplier<T> work) {
        T value = Optional.ofNullable(cache.getIfPresent(key)).orElseGet(work);
        cache.put(key, value);
        return value;
    }
}
