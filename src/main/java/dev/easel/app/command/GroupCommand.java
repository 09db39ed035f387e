package dev.easel.app.command;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.People;
import dev.easel.job.DailyLimits;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.Guardians;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.Planner;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;

/** {@code img:group}: shows the user's groups and limits. For an admin, it also shows and sets each group's valves. */
@Singleton
record GroupCommand(GroupValves groups, People people, DailyLimits limits, Guardians guardians)
        implements CommandHandler {
    private static final String REMOVE = "remove ";
    private static final int MOST_MEMBERS_SHOWN = 8;

    @Override
    public Mode mode() {
        return Mode.GROUP;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Caller caller = resolved.caller();
        Map<String, String> typed = resolved.command().options();
        String name = Escapes.remove(resolved.command().subject()).replaceAll("[\"“”„]", "");
        if (name.isEmpty() && typed.isEmpty()) {
            reporter.markdown(ownLimits(resolved));
            if (caller.admin()) {
                List<GroupValves.Group> all = groups.list();
                reporter.markdown((all.isEmpty() ? "" : table(all) + "\n")
                        + "Set a group's valves as in `img:group kids daily_images=20 daily_cloud_images=0`.");
            }
            return "Your groups and limits";
        }
        caller.requireAdmin("see or set a group's valves");
        if (typed.isEmpty() && Text.lower(name).startsWith(REMOVE)) {
            reporter.markdown(
                    "These valves are removed:\n\n" + table(List.of(groups.clear(name.substring(REMOVE.length())))));
            return "Removed";
        }
        GroupValves.Group group = typed.isEmpty() ? groups.get(name) : groups.save(name, typed);
        group.valves().problems().forEach(reporter::warn);
        if (!KeyMask.mask(resolved.request().message())
                .equals(resolved.request().message())) {
            reporter.warn(Planner.KEY_WARNING);
        }
        if (group.members().isEmpty()) {
            List<String> seen = groups.list().stream()
                    .filter(other -> !other.members().isEmpty())
                    .map(GroupValves.Group::name)
                    .toList();
            reporter.warn("Easel has seen nobody of a group %s yet. Check that Open WebUI calls it so.%s"
                    .formatted(quote(group.name()), Text.didYouMean(group.name(), seen)));
        }
        group.valves().find(Valve.GUARDIANS).orElse(List.of()).stream()
                .filter(other -> !other.equals(Caller.LOCAL)
                        && groups.get(other).members().isEmpty())
                .forEach(other -> reporter.warn(
                        "Easel has seen nobody of the guardians' group %s yet. Check that Open WebUI calls it so."
                                .formatted(quote(other))));
        reporter.markdown(table(List.of(group)));
        return typed.isEmpty() ? "The group's valves" : "Saved";
    }

    private String ownLimits(ResolvedRequest resolved) {
        String user = resolved.caller().user();
        Valves valves = resolved.saved();
        DailyLimits.Usage usage = limits.today(user);
        String member = people.groupsOf(user)
                .map(own -> own.names().isEmpty()
                        ? "You are in no group."
                        : "You are in " + own.names().stream().map(Text::quote).collect(joining(", ")) + ".")
                .orElse("Easel has not been told your groups, so the strictest group's limits hold.");
        FilterLevel level = FilterLevel.of(valves);
        String filter = level == FilterLevel.OFF ? "" : " Your content filter is %s.".formatted(quote(level.id()));
        String watched = guardians.noticeFor(user).map(notice -> " " + notice).orElse("");
        return Markdown.message(member + filter + watched) + "\n\n"
                + Markdown.table(
                        List.of("", "today", "limit"),
                        List.of(
                                List.of(
                                        "pictures",
                                        String.valueOf(usage.images()),
                                        valves.shown(Valve.DAILY_IMAGES).orElse("none")),
                                List.of(
                                        "on paid engines",
                                        String.valueOf(usage.cloudImages()),
                                        valves.shown(Valve.DAILY_CLOUD_IMAGES).orElse("none"))))
                + valves.shown(Valve.ALLOWED_MODELS)
                        .map(models -> "\n" + Markdown.message("Your models: " + models))
                        .orElse("");
    }

    private static String table(List<GroupValves.Group> shown) {
        return Markdown.table(
                List.of("group", "valves", "members seen"),
                shown.stream()
                        .map(group -> List.of(nameOf(group), valvesOf(group), membersOf(group)))
                        .toList());
    }

    private static String nameOf(GroupValves.Group group) {
        return quote(group.name())
                + group.otherNames().stream()
                        .map(other -> ", the same as " + quote(other))
                        .collect(joining());
    }

    private static String valvesOf(GroupValves.Group group) {
        return group.set().stream()
                .map(valve -> quote(valve.name() + "="
                        + CommandWriter.quoted(group.valves().shown(valve).orElseThrow())))
                .collect(joining(" "));
    }

    private static String membersOf(GroupValves.Group group) {
        int more = group.members().size() - MOST_MEMBERS_SHOWN;
        return group.members().stream()
                        .limit(MOST_MEMBERS_SHOWN)
                        .map(People.Person::shownName)
                        .collect(joining(", "))
                + (more > 0 ? " and %s more".formatted(more) : "");
    }
}
