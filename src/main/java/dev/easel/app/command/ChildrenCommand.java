package dev.easel.app.command;

import static dev.easel.base.Text.quote;

import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.data.family.ChildRecords;
import dev.easel.data.family.ChildRecords.Kind;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.People.Person;
import dev.easel.data.store.Ids;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.Guardians;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import jakarta.inject.Singleton;
import java.util.List;

/** {@code img:children}: for a guardian. A reply is kept for good, so deleted pictures, which are not, are left to the page. */
@Singleton
record ChildrenCommand(Guardians guardians, ChildRecords records, Gallery gallery) implements CommandHandler {
    private static final int MOST_SHOWN = 6;

    @Override
    public Mode mode() {
        return Mode.CHILDREN;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        String user = resolved.caller().require("children");
        String name = Escapes.remove(resolved.command().subject()).replaceAll("[\"“”„]", "");
        List<Person> children = name.isEmpty() ? guardians.childrenOf(user) : List.of(guardians.child(user, name));
        if (children.isEmpty()) {
            reporter.markdown(
                    "You are nobody's guardian. An admin sets that up as in `img:group kids guardians=parents`.");
            return "No children";
        }
        if (!name.isEmpty()) {
            show(children.get(0).id(), reporter);
        }
        reporter.markdown(
                Markdown.table(
                                List.of("child", "id", "refused in 30 days", "deleted in 7 days"),
                                children.stream()
                                        .map(child -> List.of(
                                                quote(child.shownName()),
                                                quote(child.id()),
                                                String.valueOf(records.count(Kind.REFUSED, child.id())),
                                                String.valueOf(records.count(Kind.DELETED, child.id()))))
                                        .toList())
                        + "\n`img:children NAME` shows the latest pictures and refusals. The page's gallery (`img:link`) has them all, and the deleted ones.");
        return name.isEmpty() ? "Your children" : "The child's latest pictures and refusals";
    }

    private void show(String child, JobReporter reporter) {
        List<StoredImage> latest = gallery.list(child, Ids.NEWEST, MOST_SHOWN).items();
        for (int index = 0; index < latest.size(); index++) {
            reporter.listedPicture(latest.get(index).id(), index + 1);
        }
        List<ChildRecords.Entry> refusals =
                records.list(Kind.REFUSED, child, Ids.NEWEST, MOST_SHOWN).items();
        if (!refusals.isEmpty()) {
            reporter.markdown(Markdown.table(
                    List.of("refused", "command", "why"),
                    refusals.stream()
                            .map(entry -> List.of(
                                    HistoryCommand.timeOf(entry.created()),
                                    quote(Text.oneLine(entry.words())),
                                    entry.reason()))
                            .toList()));
        }
    }
}
