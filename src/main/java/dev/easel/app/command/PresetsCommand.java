package dev.easel.app.command;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Command;
import dev.easel.language.command.Mode;
import dev.easel.language.presets.Presets;
import dev.easel.language.presets.SavedPreset;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code img:presets}: lists, removes and shares presets. */
@Singleton
record PresetsCommand(Presets presets) implements CommandHandler {
    private static final Pattern ACTION = Pattern.compile("(?i)(remove|delete|share)\\s+(\\S+)");

    @Override
    public Mode mode() {
        return Mode.PRESETS;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Command command = resolved.command();
        Matcher action = ACTION.matcher(command.subject());
        if (!command.options().isEmpty()
                || !(action.matches() || command.subject().matches("(?i)(list)?"))) {
            throw EaselException.badInput(
                    "bad_value",
                    "`img:presets` takes nothing, `remove name` or `share name`. To store one, use `img:save`.");
        }
        if (!action.matches()) {
            return list(presets.list(resolved.caller()), reporter);
        }
        if (action.group(1).equalsIgnoreCase("share")) {
            show(presets.share(resolved.caller(), action.group(2)), "Everyone can now type `use=%s` for:", reporter);
            return "Shared";
        }
        SavedPreset removed = presets.remove(resolved.caller(), action.group(2));
        reporter.markdown("`%s` is removed%s. To have it back:\n\n%s"
                .formatted(
                        removed.name(),
                        removed.shared() ? " for everyone" : "",
                        Markdown.block(
                                "text",
                                "img:save " + removed.name() + " "
                                        + removed.bundle().text())));
        return "Removed";
    }

    /** @param sentence with a place for the name */
    static void show(Presets.Saved saved, String sentence, JobReporter reporter) {
        reporter.markdown(sentence.formatted(saved.preset().name()) + "\n\n"
                + Markdown.block("text", saved.preset().bundle().text())
                + saved.replaced()
                        .map(old -> "\n\nBefore, it was:\n\n" + Markdown.block("text", old.text()))
                        .orElse(""));
    }

    private static String list(List<SavedPreset> all, JobReporter reporter) {
        if (all.isEmpty()) {
            reporter.markdown(
                    "You have no presets yet. Try `img:save wide ar=21:9 stp=30`, and then `img use=wide a city`.");
            return "No presets";
        }
        Set<String> seen = new HashSet<>();
        List<List<String>> rows = new ArrayList<>();
        for (SavedPreset preset : all) {
            boolean counts = seen.add(preset.name());
            rows.add(List.of(
                    quote("use=" + preset.name()),
                    preset.bundle().text(),
                    !preset.shared() ? "yours" : counts ? "shared" : "shared; yours goes first"));
        }
        reporter.markdown(Markdown.table(List.of("preset", "stands for", "whose"), rows)
                + "\n`use=one,other` combines them, and `img:presets remove name` deletes one.");
        return all.size() + (all.size() == 1 ? " preset" : " presets");
    }
}
