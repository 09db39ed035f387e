package dev.easel.job.filter;

import dev.easel.base.Text;
import dev.easel.settings.valves.FilterLevel;
import java.util.Optional;
import java.util.stream.Stream;

/** What the filter refuses, and from which level. */
enum Objection {
    NUDITY(FilterLevel.GENERAL),
    SEX(FilterLevel.GENERAL),
    GORE(FilterLevel.GENERAL),
    SELF_HARM(FilterLevel.GENERAL),
    SUGGESTIVE(FilterLevel.CHILD),
    VIOLENCE(FilterLevel.CHILD),
    DRUGS(FilterLevel.CHILD),
    HATE(FilterLevel.CHILD);

    private final FilterLevel mildest;

    Objection(FilterLevel mildest) {
        this.mildest = mildest;
    }

    static Optional<Objection> named(String id) {
        return Stream.of(values())
                .filter(each -> each.id().equalsIgnoreCase(id))
                .findFirst();
    }

    String id() {
        return Text.lower(name()).replace('_', '-');
    }

    boolean holdsAt(FilterLevel level) {
        return level.includes(mildest);
    }
}
