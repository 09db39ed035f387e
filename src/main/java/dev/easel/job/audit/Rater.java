package dev.easel.job.audit;

import static java.util.stream.Collectors.joining;

import dev.easel.backend.vision.Embedder;
import dev.easel.backend.vision.SmallNetworks;
import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.text.Emphasis;
import dev.easel.inference.vision.judge.ClipModel;
import dev.easel.inference.vision.judge.SigLipPicture;
import dev.easel.job.audit.Ratings.Rating;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** Has the embedded judge rate pictures. */
@Singleton
public final class Rater {
    private static final int LONGEST_SIDE = 2048;
    private static final Set<String> CLIPS = Set.of("clip", "pickscore");
    private static final Calibration CALIBRATION = Calibration.shipped();

    private final SmallNetworks networks;
    private final Embedder embedder;

    /**
     * What a picture should show.
     *
     * @param words the user's own; empty to judge the quality alone
     * @param english the same for CLIP, which reads no other language
     */
    public record Subject(String words, String english, String exclusions) {}

    public Rater(SmallNetworks networks, Embedder embedder) {
        this.networks = networks;
        this.embedder = embedder;
    }

    /** Downloads the models that are missing, and reports progress only then. {@link #rate} tells of a failure. */
    public void prepare(Subject subject, Valves valves, Progress progress) {
        String judge = Text.lower(valves.get(Valve.JUDGE));
        if (!judge.equals("off")) {
            embedder.prepare(progress);
        }
        if (CLIPS.contains(judge) && !subject.english.isBlank()) {
            networks.prepare(judge, progress);
        }
    }

    /** Fails only when it is cancelled. */
    public Ratings rate(byte[] file, Subject subject, Valves valves, Progress progress) {
        String judge = Text.lower(valves.get(Valve.JUDGE));
        if (judge.equals("off")) {
            return Ratings.NONE;
        }
        // It is decoded only where there is a model.
        Supplier<BufferedImage> picture = () -> Pixels.opaque(Pictures.fit(Decoder.decode(file), LONGEST_SIDE));
        List<String> gaps = new ArrayList<>();
        Optional<Rating> clip = Optional.empty();
        if (CLIPS.contains(judge) && isForeign(subject.english)) {
            gaps.add("`judge=%s` reads only English, so it did not rate the match.".formatted(judge));
        } else if (CLIPS.contains(judge) && !subject.english.isBlank()) {
            clip = attempt(judge, gaps, progress, model -> {
                double cosine = networks.ask(
                        ClipModel.class, model, new ClipModel.Pair(picture.get(), plain(subject.english)), progress);
                return judge.equals("clip") ? Rating.ofClip(cosine) : Rating.ofPickScore(cosine);
            });
        }
        String words = clip.isPresent() || judge.equals("quality") ? "" : plain(subject.words);
        Ratings own = attempt(
                        Embedder.MODEL,
                        gaps,
                        progress,
                        any -> bySigLip(picture.get(), words, plain(subject.exclusions), progress))
                .orElse(Ratings.NONE);
        return new Ratings(own.quality(), clip.or(own::match), own.findings(), gaps);
    }

    private Ratings bySigLip(BufferedImage picture, String words, String exclusions, Progress progress) {
        SigLipJudge judge = new SigLipJudge(CALIBRATION, text -> embedder.embed(text, progress));
        SigLipPicture.Seen seen = embedder.see(picture, progress);
        Rating quality = judge.quality(seen, Flaws.of(picture));
        return words.isBlank()
                ? new Ratings(Optional.of(quality), Optional.empty(), List.of())
                : judge.rate(seen.embedding(), quality, words, exclusions);
    }

    private <T> Optional<T> attempt(String name, List<String> gaps, Progress progress, Function<Path, T> work) {
        try {
            return Optional.of(work.apply(networks.fileOf(name)));
        } catch (EaselException e) {
            progress.cancellation().check();
            gaps.add(
                    networks.find(name).isPresent()
                            ? "The embedded judge's `%s` failed. %s".formatted(name, e.getMessage())
                            : "An admin can put the embedded judge into `judge/` in Easel's home folder, or set `judge=off`. Its `%s` is not downloaded. %s"
                                    .formatted(name, e.getMessage()));
            return Optional.empty();
        }
    }

    /** Without its weights and brackets. */
    private static String plain(String prompt) {
        return Emphasis.parse(prompt).stream()
                .map(span -> span.breaks() ? ", " : span.text())
                .collect(joining());
    }

    /** Only another script is sure to be no English. A few such letters are words to be shown in the picture. */
    private static boolean isForeign(String text) {
        long latin = text.codePoints()
                .filter(letter -> Character.UnicodeScript.of(letter) == Character.UnicodeScript.LATIN)
                .count();
        return text.codePoints().filter(Character::isLetter).count() > 2 * latin;
    }
}
