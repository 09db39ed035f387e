package dev.easel.job.search;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.easel.backend.vision.Embedder;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.PictureEmbeddings;
import dev.easel.data.gallery.PictureEmbeddings.Match;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.store.Page;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The gallery's search: first the pictures whose texts have the words, then those that show them, the best first. */
@Singleton
public final class PictureSearch {
    private static final Logger LOG = Logger.getLogger(PictureSearch.class);

    /** A cursor past the exact matches is this, and a count. */
    private static final String ALIKE = "alike_";

    private static final int MOST = 100;

    /** Of a text and a picture that has nothing to do with it, the cosine is mostly below this. */
    private static final double LEAST_COSINE = 0.07;

    /** Cosines differ with the language and length of a text, so the best one sets the bar too. */
    private static final double SHARE_OF_BEST = 0.7;

    private final Gallery gallery;
    private final PictureEmbeddings embeddings;
    private final Embedder embedder;
    private final Indexer indexer;

    /** @param likeness null for an exact match */
    public record Found(StoredImage image, @Nullable Double likeness) {}

    PictureSearch(Gallery gallery, PictureEmbeddings embeddings, Embedder embedder, Indexer indexer) {
        this.gallery = gallery;
        this.embeddings = embeddings;
        this.embedder = embedder;
        this.indexer = indexer;
    }

    /** The network is asked only once the exact matches have run out. */
    public Page<Found> find(String owner, Search search, String cursor, int limit) {
        boolean beyondExact = cursor.startsWith(ALIKE);
        Page<Found> exact = beyondExact
                ? new Page<>(List.of(), null)
                : gallery.list(owner, search, cursor, limit).map(image -> new Found(image, null));
        if (exact.next() != null || search.words().isBlank()) {
            return exact;
        }
        Page<Found> alike = page(
                owner,
                search,
                showing(owner, search.words()),
                beyondExact ? cursor : "",
                limit - exact.items().size());
        return new Page<>(
                Stream.concat(exact.items().stream(), alike.items().stream()).toList(), alike.next());
    }

    /** Among its owner's other pictures. The search's words do not count. */
    public Page<Found> like(StoredImage image, Search search, String cursor, int limit) {
        if (image.isSheet()) {
            throw EaselException.badInput("bad_value", "That is a contact sheet. Name one of its pictures.");
        }
        float[] vector = embeddings.of(image.owner(), image.id()).orElseGet(() -> indexNow(image));
        List<Match> others = embeddings.nearest(image.owner(), vector).stream()
                .filter(match -> !match.id().equals(image.id()))
                .toList();
        return page(image.owner(), search.withoutWords(), others, cursor, limit);
    }

    private float[] indexNow(StoredImage image) {
        if (!embedder.isReady()) {
            throw EaselException.badInput(
                    "not_downloaded",
                    "Finding similar pictures needs the model `siglip`, which the next audit downloads under `judge=siglip`.");
        }
        return indexer.index(image.id());
    }

    /** Whatever becomes of the network, the exact matches are still given. */
    private List<Match> showing(String owner, String words) {
        if (!embeddings.hasAny(owner) || !embedder.isReady()) {
            return List.of();
        }
        try {
            return embeddings.nearest(
                    owner,
                    embedder.embed(words, Progress.silent(new Cancellation())).values());
        } catch (EaselException e) {
            LOG.warnf("A search found only exact matches: %s", e.getMessage());
            return List.of();
        }
    }

    private Page<Found> page(String owner, Search search, List<Match> nearest, String cursor, int limit) {
        if (!cursor.matches("(%s\\d{1,4})?".formatted(ALIKE))) {
            throw EaselException.badInput("bad_request", "`cursor` takes the `next` of an earlier page.");
        }
        int skipped = cursor.isEmpty() ? 0 : Integer.parseInt(cursor.substring(ALIKE.length()));
        List<Match> good = nearest.stream()
                .takeWhile(match -> match.cosine()
                        >= Math.max(LEAST_COSINE, SHARE_OF_BEST * nearest.get(0).cosine()))
                .toList();
        Set<String> wanted = Set.copyOf(
                embeddings.besideExact(search, good.stream().map(Match::id).toList()));
        Map<String, Double> cosines = good.stream().collect(toMap(Match::id, Match::cosine));
        List<String> ids = good.stream()
                .map(Match::id)
                .filter(wanted::contains)
                .limit(MOST)
                .toList();
        return new Page<>(
                gallery.among(owner, ids.stream().skip(skipped).limit(limit).toList()).stream()
                        .map(image ->
                                new Found(image, Math.round(1000 * requireNonNull(cosines.get(image.id()))) / 1000.0))
                        .toList(),
                skipped + limit < ids.size() ? ALIKE + (skipped + limit) : null);
    }
}
