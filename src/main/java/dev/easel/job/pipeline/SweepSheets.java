package dev.easel.job.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.CommandWriter;
import dev.easel.command.KeyMask;
import dev.easel.gallery.Gallery;
import dev.easel.picture.ContactSheet;
import dev.easel.support.Json;
import dev.easel.support.Pictures;
import jakarta.inject.Singleton;
import java.util.Comparator;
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
        Optional<Attempt> best = pictures.stream()
                .filter(picture -> picture.verdict().isPresent())
                .max(Comparator.comparingInt(Attempt::score));
        context.reporter()
                .picture(context.lease()
                        .journal()
                        .find("sheet", String.class)
                        .orElseGet(() -> store(context, pictures, best)));
        Attempt followed = best.orElse(pictures.get(pictures.size() - 1));
        gallery.markShown(context.caller().user(), followed.id());
        context.reporter()
                .markdown(
                        "All %s pictures are in your gallery. `img:again`, `img:edit` and `img:up` go on from number %s%s."
                                .formatted(
                                        pictures.size(),
                                        pictures.indexOf(followed) + 1,
                                        best.isPresent() ? ", which scored best" : ""));
    }

    private String store(JobContext context, List<Attempt> pictures, Optional<Attempt> best) {
        ContactSheet sheet = ContactSheet.of(
                pictures.stream()
                        .map(picture -> new ContactSheet.Tile(
                                Pictures.fit(Pictures.decode(gallery.png(picture.id())), ContactSheet.LARGEST_TILE),
                                picture.image().label(),
                                picture.verdict().isPresent() ? OptionalInt.of(picture.score()) : OptionalInt.empty(),
                                best.equals(Optional.of(picture))))
                        .toList(),
                context.plan().sweepColumns());
        sheet.warning().ifPresent(context.reporter()::warn);
        String command = KeyMask.mask(context.resolved().request().message());
        ObjectNode details = Json.object()
                .put("command", command)
                .put("repeat", CommandWriter.write(context.resolved().command()))
                .put("engine", context.plan().engineId().id())
                .put("model", pictures.get(0).model())
                .put("words", "Contact sheet: " + pictures.get(0).image().words())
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
}
