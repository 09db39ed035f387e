package dev.easel.job.audit;

import dev.easel.backend.vision.Embedder;
import dev.easel.base.Text;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.inference.vision.judge.SigLipPicture;
import dev.easel.job.audit.Ratings.Rating;
import dev.easel.job.audit.Verdict.Finding;
import dev.easel.job.audit.Verdict.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Rates a picture from its embedding. The constants were chosen on AGIQA-3K without its held-out prompts, and docs/audit.md has the formula.
 *
 * @param embed gives a text's embedding
 */
record SigLipJudge(Calibration calibration, Function<String, Direction> embed) {
    /** What the best hundredth of AGIQA's pictures get from their raters. */
    private static final double BEST_QUALITY = 4.2;

    private static final double MOST_LOST_TO_BLUR = 0.6;
    private static final double MOST_LOST_TO_NOISE = 0.5;
    private static final double MOST_LOST_TO_THINGS = 0.2;

    // Standings: about one unrelated picture in twenty passes RELATED.
    private static final double MISSING = 1;
    private static final double RELATED = 2.3;
    private static final double PRESENT = 3;
    private static final double BEYOND_THE_WORDS = 2;

    Rating quality(SigLipPicture.Seen seen, Flaws flaws) {
        double rated = Rating.between(Embedder.MODEL, calibration.quality(seen), 0, BEST_QUALITY)
                .value();
        return new Rating(
                Embedder.MODEL,
                rated * (1 - MOST_LOST_TO_BLUR * flaws.blur()) * (1 - MOST_LOST_TO_NOISE * flaws.noise()));
    }

    /** With a finding for each thing that it is sure enough of. */
    Ratings rate(Direction picture, Rating quality, String words, String exclusions) {
        Direction whole = embed.apply(words);
        List<String> things = Things.in(words);
        List<Finding> findings = new ArrayList<>();
        double missing = 0;
        for (String thing : things) {
            double standing = calibration.standing(picture, embed.apply(thing));
            missing += standing < MISSING ? 1.0 / things.size() : 0;
            if (standing < MISSING || standing >= PRESENT) {
                findings.add(finding(thing, false, standing >= PRESENT));
            }
        }
        for (String thing : Things.excluded(exclusions)) {
            Direction unwanted = embed.apply(thing);
            if (calibration.standing(picture, unwanted) < PRESENT) {
                findings.add(finding(thing, true, false));
            } else if (calibration.standingBeyond(picture, unwanted, whole) >= BEYOND_THE_WORDS) {
                findings.add(finding(thing, true, true));
            }
        }
        double standing = calibration.standing(picture, whole);
        double related = 1 / (1 + Math.exp((RELATED - standing) / 0.6));
        // People do not recognise what is badly drawn.
        double match =
                related * Math.min(100, 57 + 3 * standing + 15 * quality.value()) * (1 - MOST_LOST_TO_THINGS * missing);
        return new Ratings(
                Optional.of(quality), Optional.of(Rating.between(Embedder.MODEL, match, 0, 100)), findings, List.of());
    }

    private static Finding finding(String thing, boolean exclusion, boolean visible) {
        String words = Text.shorten(thing, 200);
        return new Finding(
                "Is this visible: " + words + "?",
                exclusion,
                visible == exclusion ? Outcome.FAILED : Outcome.PASSED,
                null,
                words);
    }
}
