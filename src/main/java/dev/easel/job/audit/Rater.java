package dev.easel.job.audit;

import static dev.easel.base.Text.quote;

import dev.easel.backend.vision.SmallNetworks;
import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.vision.judge.ClipModel;
import dev.easel.inference.vision.judge.QualityModel;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Has the embedded judge rate pictures. */
@Singleton
public final class Rater {
    private static final int LONGEST_SIDE = 2048;
    private static final String QUALITY = "dinov2";

    private final SmallNetworks networks;

    public Rater(SmallNetworks networks) {
        this.networks = networks;
    }

    /** The catalogue's models that the {@code judge} valve asks for. */
    private static List<String> wanted(Valves valves, boolean withText) {
        String judge = Text.lower(valves.get(Valve.JUDGE));
        return judge.equals("off")
                ? List.of()
                : withText && !judge.equals("quality") ? List.of(QUALITY, judge) : List.of(QUALITY);
    }

    /** Downloads the models that are missing, and reports progress only then. {@link #rate} tells of a failure. */
    public void prepare(Valves valves, boolean withText, Progress progress) {
        wanted(valves, withText).forEach(name -> networks.prepare(name, progress));
    }

    /**
     * Fails only when it is cancelled, or the file is no picture.
     *
     * @param text in English; empty for the quality alone
     */
    public Ratings rate(byte[] file, String text, Valves valves, Progress progress) {
        List<String> gaps = new ArrayList<>();
        boolean foreign = isForeign(text) && wanted(valves, true).size() > 1;
        if (foreign) {
            gaps.add(
                    "The embedded judge reads only English, so it did not rate the match. Write in English, or let an LLM translate.");
        }
        Map<String, Double> values = new HashMap<>();
        for (String name : wanted(valves, !text.isBlank() && !foreign)) {
            try {
                Path model = networks.fileOf(name);
                BufferedImage picture = Pixels.opaque(Pictures.fit(Decoder.decode(file), LONGEST_SIDE));
                double value = name.equals(QUALITY)
                        ? networks.ask(QualityModel.class, model, picture, progress)
                        : networks.ask(ClipModel.class, model, new ClipModel.Pair(picture, text), progress);
                if (!Double.isFinite(value)) {
                    throw EaselException.badInput(
                            "bad_model", "It gave no number. Delete %s.".formatted(quote(model.toString())));
                }
                values.put(name, value);
            } catch (EaselException e) {
                progress.cancellation().check();
                gaps.add(
                        networks.find(name).isPresent()
                                ? "The embedded judge's `%s` failed. %s".formatted(name, e.getMessage())
                                : "An admin can put the embedded judge into `judge/` in Easel's home folder, or set `judge=off`. Its `%s` is not downloaded. %s"
                                        .formatted(name, e.getMessage()));
            }
        }
        return new Ratings(
                Optional.ofNullable(values.get(QUALITY)).map(Ratings.Rating::ofQuality),
                Optional.ofNullable(values.get("clip"))
                        .map(Ratings.Rating::ofClip)
                        .or(() -> Optional.ofNullable(values.get("pickscore")).map(Ratings.Rating::ofPickScore)),
                values.isEmpty() ? gaps.stream().limit(1).toList() : gaps);
    }

    /** Only another script is sure to be no English. A few such letters are words to be shown in the picture. */
    private static boolean isForeign(String text) {
        long latin = text.codePoints()
                .filter(letter -> Character.UnicodeScript.of(letter) == Character.UnicodeScript.LATIN)
                .count();
        return text.codePoints().filter(Character::isLetter).count() > 2 * latin;
    }
}
