package dev.easel.job.finishing;

import static java.util.Objects.requireNonNull;

import dev.easel.backend.library.Library;
import dev.easel.backend.library.SmallModels;
import dev.easel.backend.vision.SmallNetworks;
import dev.easel.base.EaselException;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.onnx.OnnxFile;
import dev.easel.inference.vision.detect.DepthMap;
import dev.easel.inference.vision.detect.DetectorKind;
import dev.easel.inference.vision.detect.MoveNet;
import dev.easel.inference.vision.detect.Yolo;
import dev.easel.inference.vision.detect.YuNet;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Chooses among the detectors in the model folders and the catalogue, and runs them in the worker. */
@Singleton
public final class Detectors {
    private static final String FACES = "yunet";
    private static final Map<DetectorKind, String> CATALOGUE =
            Map.of(DetectorKind.DEPTH, "depth-anything-v2-small", DetectorKind.POSE, "movenet-multipose");

    private final Library library;
    private final SmallNetworks networks;

    private record Known(String name, Path file, DetectorKind kind, List<String> classes) {}

    public Detectors(Library library, SmallNetworks networks) {
        this.library = library;
        this.networks = networks;
    }

    /** Downloads what {@link #find} and {@link #hint} will need of the catalogue. */
    public void prepare(Stream<String> things, Stream<DetectorKind> hints, Progress progress) {
        things.filter(thing -> isFace(thing) && ownFor(thing).isEmpty())
                .forEach(any -> networks.prepare(FACES, progress));
        hints.filter(kind -> largest(kind).isEmpty()).forEach(kind -> networks.prepare(catalogued(kind), progress));
    }

    /**
     * By the file of that name, else the detector with the fewest classes that has the thing among them, else one with the thing
     * in its name. For faces there is always YuNet, though a user's own goes first. Empty when there is none.
     */
    public Optional<Locator.Found> find(BufferedImage picture, String typed, Progress progress) {
        return ownFor(typed)
                .or(() -> Optional.of(FACES)
                        .filter(any -> isFace(typed))
                        .map(name -> fromCatalogue(name, DetectorKind.YUNET)))
                .map(chosen -> new Locator.Found(
                        chosen.name,
                        chosen.kind == DetectorKind.YUNET
                                ? networks.ask(YuNet.class, chosen.file, picture, progress)
                                : networks.ask(
                                        Yolo.class,
                                        chosen.file,
                                        new Yolo.Search(
                                                picture,
                                                formsOf(typed).stream()
                                                        .filter(chosen.classes::contains)
                                                        .findFirst()
                                                        .orElse("")),
                                        progress)));
    }

    private static List<String> formsOf(String typed) {
        String thing = Text.lower(typed);
        return List.of(thing, thing.replaceFirst("s$", ""), thing + "s");
    }

    private static boolean isFace(String typed) {
        return formsOf(typed).contains("face") || formsOf(typed).contains(FACES);
    }

    private Optional<Known> ownFor(String typed) {
        List<String> forms = formsOf(typed);
        List<Known> known = known().filter(each -> each.kind.findsBoxes())
                .sorted(Comparator.<Known, Boolean>comparing(each -> each.kind == DetectorKind.YUNET)
                        .thenComparing(each -> each.classes.size()))
                .toList();
        return Stream.of(
                        known.stream().filter(each -> each.name.equalsIgnoreCase(Names.withoutExtension(typed))),
                        known.stream().filter(each -> forms.stream().anyMatch(each.classes::contains)),
                        known.stream().filter(each -> isNamedFor(each.name, forms)))
                .flatMap(some -> some)
                .findFirst();
    }

    /**
     * A picture's depth or poses, by the largest such model in the folders, else by the catalogue's. If that cannot be had, it
     * warns and gives nothing.
     */
    public Optional<Hints.Found> hint(DetectorKind kind, BufferedImage picture, Progress progress) {
        Known chosen;
        try {
            chosen = largest(kind).orElseGet(() -> fromCatalogue(catalogued(kind), kind));
        } catch (EaselException e) {
            progress.warn("The ControlNet follows the attached picture as it is. " + e.getMessage());
            return Optional.empty();
        }
        progress.status(kind == DetectorKind.DEPTH ? "Finding the depth" : "Finding the poses");
        return Optional.of(new Hints.Found(
                chosen.name,
                kind == DetectorKind.DEPTH
                        ? networks.ask(DepthMap.class, chosen.file, picture, progress)
                        : networks.ask(MoveNet.class, chosen.file, picture, progress).stream()
                                .findFirst()
                                .orElseThrow(() -> EaselException.badInput(
                                        "no_pose",
                                        "%s found nobody in the picture to follow. Attach a photo that shows a whole person, or a ready skeleton."
                                                .formatted(Text.quote(chosen.name))))));
    }

    /** By whole words, or {@code ear} would be found by a detector of beards. */
    private static boolean isNamedFor(String name, List<String> forms) {
        String words = " " + Text.lower(name).replaceAll("[^\\p{L}\\p{N}]+", " ") + " ";
        return forms.stream().anyMatch(form -> words.contains(" " + form.replaceAll("[^\\p{L}\\p{N}]+", " ") + " "));
    }

    private Stream<Known> known() {
        return new SmallModels(library).usable(ModelKind.DETECTOR).stream().flatMap(file -> {
            OnnxFile graph = OnnxFile.read(file.path());
            return DetectorKind.of(graph)
                    .map(kind -> new Known(file.name(), file.path(), kind, kind.classesIn(graph)))
                    .stream();
        });
    }

    private Optional<Known> largest(DetectorKind kind) {
        return known().filter(each -> each.kind == kind)
                .max(Comparator.comparingLong(each -> each.file.toFile().length()));
    }

    private static String catalogued(DetectorKind kind) {
        return requireNonNull(CATALOGUE.get(kind));
    }

    private Known fromCatalogue(String name, DetectorKind kind) {
        return new Known(name, networks.fileOf(name), kind, List.of());
    }
}
