package dev.easel.job.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Pictures;
import dev.easel.base.picture.ContactSheet;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Sheets;
import dev.easel.language.command.CommandWriter;
import dev.easel.settings.option.KeyMask;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;

/** Shows a sweep as one contact sheet. */
@Singleton
record SweepSheets(Gallery gallery, Sheets sheets) {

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
        ObjectNode details = Sheets.detailsOf(
                        pictures.stream().map(Attempt::id).toList(),
                        context.plan().sweepColumns(),
                        best.map(Attempt::id))
                .put("command", KeyMask.mask(context.resolved().request().message()))
                .put("repeat", CommandWriter.write(context.resolved().command()))
                .put("engine", context.plan().engineId().id())
                .put("model", first.model())
                .put("prompt", context.plan().template());
        ContactSheet sheet = sheets.draw(context.caller().user(), details);
        sheet.warning().ifPresent(context.reporter()::warn);
        return gallery.add(
                        context.caller(),
                        context.reporter().job(),
                        Pictures.png(sheet.picture()),
                        details,
                        (transaction, id) -> context.lease().journal().save(transaction, "sheet", id))
                .id();
    }

    private static String whereabouts(int left, int drawn) {
        return left == drawn
                ? "All %s pictures are in your gallery.".formatted(drawn)
                : "Your gallery has %s of the %s pictures, and the sheet has a gap for each that was deleted."
                        .formatted(left, drawn);
    }
}
