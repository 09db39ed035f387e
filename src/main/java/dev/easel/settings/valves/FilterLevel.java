package dev.easel.settings.valves;

import dev.easel.base.Text;
import dev.easel.settings.option.ValueType;
import java.util.stream.Stream;

/** The values of {@code content_filter}. Each refuses all that the one before it does. */
public enum FilterLevel {
    OFF,
    GENERAL,
    CHILD;

    /** YAML reads a bare {@code off} as {@code false}. */
    public static final ValueType<FilterLevel> TYPE = new ValueType<>(
            ValueType.Shape.CHOICE,
            "off, general or child",
            Stream.of(values()).map(FilterLevel::id).toList(),
            typed -> Stream.of(values())
                    .filter(level -> level.id().equalsIgnoreCase(typed) || (level == OFF && typed.equals("false")))
                    .findFirst(),
            FilterLevel::id);

    public static FilterLevel of(Valves valves) {
        return valves.find(Valve.CONTENT_FILTER).orElse(OFF);
    }

    public String id() {
        return Text.lower(name());
    }

    public boolean includes(FilterLevel other) {
        return compareTo(other) >= 0;
    }
}
