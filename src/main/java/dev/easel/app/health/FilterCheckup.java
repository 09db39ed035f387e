package dev.easel.app.health;

import static java.util.stream.Collectors.joining;

import dev.easel.app.health.Finding.State;
import dev.easel.base.Text;
import dev.easel.job.filter.ContentFilter;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;

/** Whom the content filter holds for, and whether it can run. */
@Singleton
record FilterCheckup(ContentFilter filter, GroupValves groups) {
    Finding run(String name, Valves server) {
        Map<String, FilterLevel> byGroup = groups.valuesOf(Valve.CONTENT_FILTER);
        FilterLevel usual = FilterLevel.of(server);
        if (usual == FilterLevel.OFF && byGroup.values().stream().allMatch(usual::equals)) {
            return new Finding(
                    name, State.OFF, "Anything may be drawn. `content_filter` sets one, for the server or a group.");
        }
        String levels = byGroup.entrySet().stream()
                .map(group -> ", `%s` for %s".formatted(group.getValue().id(), Text.quote(group.getKey())))
                .collect(joining("", "It is `%s` for the server".formatted(usual.id()), "."));
        List<String> missing = filter.missingModels();
        return missing.isEmpty()
                ? new Finding(name, State.OK, levels)
                : new Finding(
                        name,
                        State.WARNING,
                        "%s Under it nothing can be drawn until the next picture has downloaded %s."
                                .formatted(
                                        levels,
                                        missing.stream().map(Text::quote).collect(joining(" and "))));
    }
}
