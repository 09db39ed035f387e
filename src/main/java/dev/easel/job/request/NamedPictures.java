package dev.easel.job.request;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.base.EaselException;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.data.store.Ids;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.JobStore;
import dev.easel.settings.option.PictureName;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Finds the picture that {@code pic=} names, among its caller's own. */
@Singleton
public final class NamedPictures {
    private final Gallery gallery;
    private final JobStore jobs;

    public NamedPictures(Gallery gallery, JobStore jobs) {
        this.gallery = gallery;
        this.jobs = jobs;
    }

    /** The ids of the pictures in a job's reply, as it numbers them. One that is deleted keeps its place. */
    public List<String> inReply(String owner, String job) {
        return jobs.events(job).stream()
                .filter(event -> event.type() == JobEvent.Type.PICTURE)
                .flatMap(event -> shownBy(owner, event).stream())
                .toList();
    }

    /** A sweep's contact sheet stands for the pictures on it. */
    public List<String> shownBy(String owner, JobEvent picture) {
        return picture.text().isEmpty() && gallery.has(owner, picture.name())
                ? gallery.get(owner, picture.name()).pictures()
                : List.of(picture.name());
    }

    /** @throws EaselException when there are fewer pictures */
    public static String numbered(PictureName name, List<String> ids) {
        if (name.number() > ids.size()) {
            throw EaselException.badInput(
                    "no_picture",
                    "`%s` names no picture: %s has %s. `img:history` shows your latest, with their ids."
                            .formatted(
                                    name.option(),
                                    name.isInHistory() ? "your history" : "the last reply",
                                    ids.size() == 1 ? "only one" : ids.size()));
        }
        return ids.get(name.number() - 1);
    }

    /** @param last the chat's last picture */
    String find(PictureName name, Caller caller, Supplier<StoredImage> last) {
        String owner = caller.require("pictures to name");
        if (name.isInHistory()) {
            return numbered(
                    name,
                    gallery.list(owner, Ids.NEWEST, name.number())
                            .map(StoredImage::id)
                            .items());
        }
        if (name.isInReply()) {
            // On the page and in a terminal, all of a user's jobs are one chat, and img:history is a reply in it.
            Optional<String> newest = caller.chat().isEmpty() ? jobs.newestShowing(owner) : Optional.empty();
            return numbered(
                    name, inReply(owner, newest.orElseGet(() -> last.get().job())));
        }
        List<StoredImage> found = gallery.endingIn(owner, name.text());
        if (found.size() > 1) {
            throw EaselException.badInput(
                    "ambiguous_name",
                    "Several of your pictures have that id. Use the whole of it: %s."
                            .formatted(found.stream()
                                    .map(image -> quote("pic=" + image.id()))
                                    .collect(joining(" or "))));
        }
        return found.stream()
                .findFirst()
                .orElseThrow(() -> EaselException.notFound(
                        "You have no picture `%s`. It may have been deleted, or be someone else's. `img:history` shows yours."
                                .formatted(name.text())))
                .id();
    }
}
