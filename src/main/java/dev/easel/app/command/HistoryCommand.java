package dev.easel.app.command;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.Guardians;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.search.PictureSearch;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.PictureName;
import jakarta.inject.Singleton;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** {@code img:history}: the user's latest pictures, those that some words find, or more like one. */
@Singleton
record HistoryCommand(Gallery gallery, PictureSearch search, Guardians guardians) implements CommandHandler {
    private static final int PICTURES_IN_HISTORY = 6;

    @Override
    public Mode mode() {
        return Mode.HISTORY;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        String user = resolved.caller().require("history");
        String words = Escapes.remove(Text.oneLine(
                resolved.command().styles() + " " + resolved.command().subject()));
        Optional<StoredImage> model = resolved.request()
                .namedPicture()
                .map(any -> gallery.get(user, requireNonNull(resolved.request().picture())));
        List<PictureSearch.Found> latest = model.map(image -> search.like(image, Search.ALL, "", PICTURES_IN_HISTORY))
                .orElseGet(() -> search.find(user, new Search(words, ""), "", PICTURES_IN_HISTORY))
                .items();
        boolean searching = model.isPresent() || !words.isEmpty();
        if (latest.isEmpty()) {
            reporter.markdown(searching ? "No picture was found." : "You have no pictures yet. Try `img a fox`.");
        }
        for (int index = 0; index < latest.size(); index++) {
            StoredImage image = latest.get(index).image();
            JsonNode score = image.details().at("/audit/score");
            reporter.listedPicture(image.id(), index + 1);
            reporter.markdown("**%s** · `%s` · %s · %s%s\n\n%s"
                    .formatted(
                            index + 1,
                            PictureName.ofId(image.id()).option(),
                            timeOf(image.created()),
                            score.isNumber()
                                    ? score + "/100" + (image.hasOnlyQuality() ? " (quality only)" : "")
                                    : "not audited",
                            model.isEmpty() && latest.get(index).likeness() != null ? " · found by what it shows" : "",
                            Markdown.block("text", RepeatCommand.of(image))));
        }
        guardians.noticeFor(user).map(Markdown::message).ifPresent(reporter::markdown);
        return model.isPresent()
                ? "Your pictures that are most like it"
                : searching ? "Your pictures, exact matches first" : "Your latest pictures, newest first";
    }

    static String timeOf(Instant time) {
        return DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT)
                .format(time.atZone(ZoneOffset.UTC));
    }
}
