package dev.easel.job.audit;

import java.util.List;
import java.util.Optional;

/**
 * What the embedded judge says of a picture.
 *
 * @param findings of the things asked for and excluded
 * @param gaps why a rating that was wanted is missing, in sentences
 */
public record Ratings(
        Optional<Rating> quality, Optional<Rating> match, List<Verdict.Finding> findings, List<String> gaps) {
    public static final Ratings NONE = new Ratings(Optional.empty(), Optional.empty(), List.of());

    public Ratings(Optional<Rating> quality, Optional<Rating> match, List<String> gaps) {
        this(quality, match, List.of(), gaps);
    }

    /** @param value from 0 to 1 */
    public record Rating(String judge, double value) {

        /** Of TIFA's 800 pictures, 98% lie between 0.25 and 0.40. The lower end leaves room for unrelated ones. */
        public static Rating ofClip(double cosine) {
            return between("clip", cosine, 0.15, 0.40);
        }

        public static Rating ofPickScore(double cosine) {
            return between("pickscore", cosine, 0.15, 0.25);
        }

        static Rating between(String judge, double value, double low, double high) {
            return new Rating(judge, Math.max(0, Math.min(1, (value - low) / (high - low))));
        }
    }
}
