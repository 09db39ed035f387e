package dev.easel.job.request;

import dev.easel.base.EaselException;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.Attachments;
import dev.easel.job.JobRequest;
import dev.easel.job.SourceFile;
import dev.easel.language.command.Command;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.FollowedPictures;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Strokes;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.awt.image.BufferedImage;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Puts together the pictures that a command draws from: attached ones, a stored one, and a mask. */
record Sources(Gallery gallery, Valves saved) {
    /** @param stored the picture that the command goes on from */
    Optional<Source> of(JobRequest request, Optional<StoredImage> stored, Consumer<String> warn) {
        Command command = request.command();
        if (command.has(Option.PICTURE) && request.namedPicture().isEmpty()) {
            warn.accept("`pic=` is not used by `%s`. To start from that picture, use `img:edit`."
                    .formatted(command.mode().typed()));
        }
        boolean attached = !request.attachments().pictures().isEmpty();
        if (!command.mode().draws() && stored.isPresent() && attached) {
            throw EaselException.badInput(
                    "bad_value", "`pic=` names a picture, and another is attached. Leave one of them out.");
        }
        Optional<Source> source = command.mode().draws() ? unmasked(request, stored, warn) : Optional.empty();
        Optional<Strokes> strokes = command.get(Option.MASK);
        boolean edits = edits(command, stored);
        if (strokes.isPresent() && !edits) {
            warn.accept("`mask=` is for `img:edit` and `img:vary`, so it is ignored.");
        }
        return strokes.filter(any -> edits)
                .flatMap(brush -> source.map(whole -> new Source(
                        whole.picture(),
                        Optional.of(
                                brush.mask(whole.size().width(), whole.size().height())),
                        whole.references())))
                .or(() -> source);
    }

    /** The stored picture of which the source is a copy. {@code img:again} copies the stored picture's own source. */
    static Optional<String> copiedFrom(JobRequest request, Optional<StoredImage> stored) {
        return request.command().mode() == Mode.AGAIN
                ? stored.filter(any -> request.attachments().pictures().isEmpty())
                        .flatMap(StoredImage::madeFrom)
                : stored.map(StoredImage::id);
    }

    private static boolean edits(Command command, Optional<StoredImage> stored) {
        return command.mode() == Mode.EDIT
                || command.mode() == Mode.VARY
                || (command.mode() == Mode.AGAIN
                        && stored.filter(image -> RepeatCommand.modeOf(image) == Mode.EDIT)
                                .isPresent());
    }

    private Optional<Source> unmasked(JobRequest request, Optional<StoredImage> stored, Consumer<String> warn) {
        Attachments given = request.attachments();
        Mode mode = request.command().mode();
        boolean mayMask = edits(request.command(), stored) && !FollowedPictures.includeTheSecond(request.command());
        if (stored.isEmpty() || mode == Mode.AGAIN) {
            return given.pictures().isEmpty()
                    ? stored.flatMap(gallery::source).map(SourceFile::read)
                    : Optional.of(decode(given, request, mayMask, warn));
        }
        byte[] png = gallery.png(stored.get().id());
        if (given.equals(Attachments.NONE)) {
            BufferedImage picture = Decoder.decode(png);
            return Optional.of(new Source(
                    enlarges(request) ? Pixels.opaqueUnlessTransparent(picture) : Pixels.opaque(picture),
                    Optional.empty(),
                    List.of()));
        }
        // Beside a stored picture, the attachments are its mask or its references.
        List<String> all = Stream.concat(Stream.of(Base64.getEncoder().encodeToString(png)), given.pictures().stream())
                .toList();
        return Optional.of(decode(new Attachments(all, given.mask()), request, mayMask, warn));
    }

    private static boolean enlarges(JobRequest request) {
        Mode mode = request.command().mode();
        return mode == Mode.UPSCALE || mode == Mode.DETAIL;
    }

    private Source decode(Attachments attachments, JobRequest request, boolean secondMayBeMask, Consumer<String> warn) {
        return attachments.decode(saved.get(Valve.MAX_MEGAPIXELS), enlarges(request), secondMayBeMask, warn);
    }
}
