package dev.easel.job.filter;

import static java.util.Objects.requireNonNullElseGet;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.easel.backend.vision.Embedder;
import dev.easel.backend.vision.SmallNetworks;
import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.vision.classify.VitClassifier;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.ValveFiles;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** Looks at pictures for the filter: with a classifier for nudity, and with SigLIP 2 for the rest. */
@Singleton
final class PictureCheck {
    private static final String NUDITY = "nudity";
    private static final String SCENES = "filter-scenes.txt";
    private static final List<String> MODELS = List.of(NUDITY, Embedder.MODEL);

    /** Where its publisher measured it. */
    private static final double LIKELY = 0.5;

    /** More would only slow the way to the worker. */
    private static final int LONGEST_SIDE = 1024;

    /** The least cosine at which a description fits a picture well. */
    private static final double FITS = 0.1;

    /** Kept for good, since the first picture after each pause would otherwise wait for dozens of passes. */
    private final Cache<String, Direction> descriptions =
            Caffeine.newBuilder().maximumSize(1000).build();

    private final SmallNetworks networks;
    private final Embedder embedder;
    private final ValveFiles files;

    PictureCheck(SmallNetworks networks, Embedder embedder, ValveFiles files) {
        this.networks = networks;
        this.embedder = embedder;
        this.files = files;
    }

    List<String> missingModels() {
        return MODELS.stream().filter(name -> networks.find(name).isEmpty()).toList();
    }

    /** Downloads the models, and reports progress only then. */
    void prepare(Progress progress) {
        for (String name : MODELS) {
            networks.prepare(name, progress);
            networks.fileOf(name);
        }
    }

    Optional<Objection> objectionTo(BufferedImage any, FilterLevel level, Progress progress) {
        BufferedImage picture = Pixels.opaque(any);
        return isNude(picture, progress) ? Optional.of(Objection.NUDITY) : byScenes(picture, level, progress);
    }

    private Optional<Objection> byScenes(BufferedImage picture, FilterLevel level, Progress progress) {
        Sections scenes = Sections.read(SCENES, files.text(SCENES));
        Direction seen = embedder.see(picture, progress).embedding();
        ToDoubleFunction<List<String>> bestFit = lines -> lines.stream()
                .mapToDouble(description -> seen.cosine(directionOf(description, progress)))
                .max()
                .orElse(-1);
        return scenes.refused().entrySet().stream()
                .filter(section -> section.getKey().holdsAt(level))
                .map(section -> Map.entry(section.getKey(), bestFit.applyAsDouble(section.getValue())))
                .max(Map.Entry.comparingByValue())
                .filter(best -> best.getValue() >= FITS && best.getValue() > bestFit.applyAsDouble(scenes.allowed()))
                .map(Map.Entry::getKey);
    }

    private Direction directionOf(String description, Progress progress) {
        Direction direction = requireNonNullElseGet(
                descriptions.getIfPresent(description), () -> embedder.embed(description, progress));
        descriptions.put(description, direction);
        return direction;
    }

    /** The classifier's first class is "NSFW", and its second "SFW". */
    private boolean isNude(BufferedImage picture, Progress progress) {
        Path file = networks.fileOf(NUDITY);
        float[] classes = networks.ask(VitClassifier.class, file, Pictures.fit(picture, LONGEST_SIDE), progress);
        if (classes.length != 2 || !Float.isFinite(classes[0])) {
            throw EaselException.badInput(
                    "bad_model",
                    "%s is no classifier of two classes. Delete it, and Easel downloads the right one."
                            .formatted(Text.quote(file.toString())));
        }
        return classes[0] >= LIKELY;
    }
}
