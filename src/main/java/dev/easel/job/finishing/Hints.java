package dev.easel.job.finishing;

import static dev.easel.base.Text.quote;

import dev.easel.base.Pictures;
import dev.easel.base.Text;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.vision.detect.DetectorKind;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.settings.option.Control;
import dev.easel.settings.option.Option;
import java.awt.image.BufferedImage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Makes of a photo the depth map or the poses that a ControlNet follows. A picture that is one already stays as it is. */
public final class Hints {
    private static final int LOOKED_AT_SIDE = 256;

    /** @param by the detector's name */
    public record Found(String by, BufferedImage picture) {}

    private Hints() {}

    /**
     * Each hint that is found joins the attachments, and its ControlNet follows that one.
     *
     * @param engineFinds whether the engine makes the hint for that name itself
     * @param detector gives nothing when it cannot be had
     */
    public static DrawRequest addTo(
            DrawRequest request,
            Predicate<String> engineFinds,
            BiFunction<DetectorKind, BufferedImage, Optional<Found>> detector,
            Consumer<String> notes) {
        Settings settings = request.settings();
        if (settings.controls().isEmpty() || request.source().isEmpty()) {
            return request;
        }
        Source source = request.source().get();
        List<BufferedImage> others = new ArrayList<>(source.references());
        List<Control> controls = new ArrayList<>();
        for (Control control : settings.controls()) {
            Optional<Found> found = kindOf(control.name())
                    .filter(any -> !engineFinds.test(control.name()))
                    .flatMap(kind -> find(kind, control, source.attachment(control.picture()), detector, notes));
            found.ifPresent(hint -> others.add(hint.picture));
            controls.add(found.isPresent() ? control.following(1 + others.size()) : control);
        }
        return new DrawRequest(
                request.model(),
                request.family(),
                request.prompt(),
                request.negative(),
                settings.toBuilder(settings.size(), settings.seed())
                        .set(Option.CONTROLS, controls)
                        .build(),
                Optional.of(new Source(source.picture(), source.mask(), others)),
                request.valves(),
                request.user());
    }

    /** As with canny, only the bare word asks for it, perhaps as a union ControlNet's task. */
    public static Optional<DetectorKind> kindOf(String control) {
        return switch (Text.lower(control.substring(control.lastIndexOf('/') + 1))) {
            case "depth" -> Optional.of(DetectorKind.DEPTH);
            case "pose", "openpose" -> Optional.of(DetectorKind.POSE);
            default -> Optional.empty();
        };
    }

    /** Whether the picture is the depth map or the skeleton already. */
    public static boolean isReady(DetectorKind kind, BufferedImage picture) {
        return kind == DetectorKind.DEPTH ? isDepthMap(picture) : isSkeleton(picture);
    }

    private static Optional<Found> find(
            DetectorKind kind,
            Control control,
            BufferedImage picture,
            BiFunction<DetectorKind, BufferedImage, Optional<Found>> detector,
            Consumer<String> notes) {
        boolean depth = kind == DetectorKind.DEPTH;
        String name = quote("ctl=" + control.name());
        if (isReady(kind, picture)) {
            notes.accept("%s follows its picture as it is, which looks like %s"
                    .formatted(name, depth ? "a depth map" : "a skeleton"));
            return Optional.empty();
        }
        Optional<Found> found = detector.apply(kind, picture);
        found.ifPresent(hint -> notes.accept(
                "%s follows the %s that %s found".formatted(name, depth ? "depth" : "poses", quote(hint.by))));
        return found;
    }

    /** Grey, and smooth but for its outlines, where a black and white photo has texture. */
    static boolean isDepthMap(BufferedImage picture) {
        BufferedImage small = Pictures.fit(picture, LOOKED_AT_SIDE);
        int[] pixels = Pixels.of(small);
        int width = small.getWidth();
        long coloured = IntStream.of(pixels)
                .filter(pixel -> brightest(pixel) - darkest(pixel) > 8)
                .count();
        long rough = IntStream.range(width, pixels.length - width)
                .filter(at -> Math.abs(IntStream.of(at - 1, at + 1, at - width, at + width)
                                        .map(beside -> pixels[beside] & 0xFF)
                                        .sum()
                                - 4 * (pixels[at] & 0xFF))
                        > 4)
                .count();
        return coloured < 0.02 * pixels.length && rough < 0.25 * pixels.length;
    }

    /** Nearly all black, and what is not has pure colours, or is the white of a face's dots. A photo by night has dull ones. */
    static boolean isSkeleton(BufferedImage picture) {
        int[] pixels = Pixels.of(picture);
        long lit = IntStream.of(pixels).filter(pixel -> brightest(pixel) > 24).count();
        long bright =
                IntStream.of(pixels).filter(pixel -> brightest(pixel) > 80).count();
        long pure = IntStream.of(pixels)
                .filter(pixel -> brightest(pixel) > 80 && darkest(pixel) < brightest(pixel) / 4)
                .count();
        return lit < 0.3 * pixels.length && pure > 0.5 * bright;
    }

    private static int brightest(int pixel) {
        return Math.max(pixel >> 16 & 0xFF, Math.max(pixel >> 8 & 0xFF, pixel & 0xFF));
    }

    private static int darkest(int pixel) {
        return Math.min(pixel >> 16 & 0xFF, Math.min(pixel >> 8 & 0xFF, pixel & 0xFF));
    }
}
