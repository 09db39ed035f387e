package dev.easel.job.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.CommandWriter;
import dev.easel.command.KeyMask;
import dev.easel.gallery.Gallery;
import dev.easel.picture.ContactSheet;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/** Shows a sweep as one contact sheet. */
@Singleton
final class SweepSheets {
    private final Gallery gallery;

    SweepSheets(Gallery gallery) {
        this.gallery = gallery;
    }

    /** @param pictures the best attempt at each combination that was drawn */
    void show(JobContext context, List<Attempt> pictures) {
        List<Attempt> left = pictures.stream()
                .filter(picture -> gallery.has(context.caller().user(), picture.id()))
                .toList();
        if (left.isEmpty()) {
            context.reporter().warn("The sweep's pictures were all deleted, so there is no contact sheet.");
            return;
        }
        Optional<Attempt> best =
                left.stream().filter(picture -> picture.verdict().isPresent()).max(Attempt.RANKING);
        context.reporter()
                .picture(context.lease()
                        .journal()
                        .find("sheet", String.class)
                        .orElseGet(() -> store(context, pictures, left.get(0), best)));
        Attempt followed = best.orElse(left.get(left.size() - 1));
        gallery.markShown(context.caller().user(), followed.id());
        context.reporter()
                .markdown("%s `img:again`, `img:edit` and `img:up` will use number %s%s."
                        .formatted(
                                whereabouts(left.size(), pictures.size()),
                                pictures.indexOf(followed) + 1,
                                best.isPresent() ? ", which scored best" : ""));
    }

    private String store(JobContext context, List<Attempt> pictures, Attempt first, Optional<Attempt> best) {
        ContactSheet sheet = ContactSheet.of(
                pictures.stream()
                        .map(picture -> tileOf(picture, best.equals(Optional.of(picture))))
                        .toList(),
                context.plan().sweepColumns());
        sheet.warning().ifPresent(context.reporter()::warn);
        String command = KeyMask.mask(context.resolved().request().message());
        ObjectNode details = Json.object()
                .put("command", command)
                .put("repeat", CommandWriter.write(context.resolved().command()))
                .put("engine", context.plan().engineId().id())
                .put("model", first.model())
                .put("words", "Contact sheet: " + first.image().words())
                .put("prompt", context.plan().template())
                .put("width", sheet.picture().getWidth())
                .put("height", sheet.picture().getHeight());
        details.set("sheet", Json.tree(pictures.stream().map(Attempt::id).toList()));
        return gallery.add(
                        context.caller(),
                        context.reporter().job(),
                        Pictures.png(sheet.picture()),
                        details,
                        (transaction, id) -> context.lease().journal().save(transaction, "sheet", id))
                .id();
    }

    /** A picture that has been deleted leaves a gap, so that the others keep their rows, columns and numbers. */
    private ContactSheet.Tile tileOf(Attempt picture, boolean best) {
        try {
            return new ContactSheet.Tile(
                    Pictures.fit(Pictures.decode(gallery.png(picture.id())), ContactSheet.LARGEST_TILE),
                    picture.image().label(),
                    picture.verdict().isPresent() ? OptionalInt.of(picture.score()) : OptionalInt.empty(),
                    best);
        } catch (EaselException e) {
            if (e.kind() != EaselException.Kind.NOT_FOUND) {
                throw e;
            }
            return new ContactSheet.Tile(
                    new BufferedImage(1, 1, BufferedImage.TYPE_INT_ARGB), "deleted", OptionalInt.empty(), false);
        }
    }

    private static String whereabouts(int left, int drawn) {
        return left == drawn
                ? "All %s pictures are in your gallery.".formatted(drawn)
                : "Your gallery has %s of the %s pictures, and the sheet has a gap for each that was deleted."
                        .formatted(left, drawn);
    }
}
