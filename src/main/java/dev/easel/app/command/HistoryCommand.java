package dev.easel.app.command;

import java.time.Instant;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Markdown;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.store.Ids;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.PictureName;
import jakarta.inject.Singleton;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** {@code img:history}: the user's latest pictures. */
@Singleton
final class HistoryCommand implements CommandHandler {
    private static final int PICTURES_IN_HISTORY = 6;

    private final Gallery gallery;

    HistoryCommand(Gallery gallery) {
        this.gallery = gallery;
    }

    @Override
    public Mode mode() {
        return Mode.HISTORY;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        List<StoredImage> latest = gallery.list(resolved.caller().require("history"), Ids.NEWEST, PICTURES_IN_HISTORY)
                .items();
        if (latest.isEmpty()) {
            reporter.markdown("You have no pictures yet. Try `img a fox`.");
        }
        for (int index = 0; index < latest.size(); index++) {
            StoredImage image = latest.get(index);
            JsonNode score = image.details().at("/audit/score");
            reporter.listedPicture(image.id(), index + 1);
            reporter.markdown("**%s** · `%s` · %s · %s\n\n%s"
                    .formatted(
                            index + 1,
                            PictureName.ofId(image.id()).option(),
                            timeOf(image.created()),
                            score.isNumber()
                                    ? score + "/100" + (image.hasOnlyQuality() ? " (quality only)" : "")
                                    : "not audited",
                            Markdown.block("text", RepeatCommand.of(image))));
        }
        return "Your latest pictures, newest first";
    }

    static String timeOf(Instant time) {
        return DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT).format(time.atZone(ZoneOffset.UTC));
    }
}
