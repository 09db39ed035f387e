package dev.easel.command;

import static java.util.Objects.requireNonNullElse;

import dev.easel.support.Text;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A ControlNet to apply, typed as {@code name[:strength[:end]]}. {@code end} is the share of the steps that it guides. */
public record Control(String name, double strength, double end) {
    private static final Pattern FORM = Pattern.compile("([\\w. /+\\[\\]-]{1,200})(?::([\\d.,]+))?(?::([\\d.,]+))?");

    static final ValueType<Control> TYPE = new ValueType<>(
            ValueType.Shape.TEXT,
            "a name, then if you like a strength from 0 to 2 and an end from 0 to 1, as in canny:0.5:0.8",
            List.of(),
            Control::parse,
            control -> control.name + ":" + Text.number(control.strength) + ":" + Text.number(control.end));

    private static Optional<Control> parse(String typed) {
        Matcher form = FORM.matcher(typed);
        if (!form.matches()) {
            return Optional.empty();
        }
        return ValueTypes.decimal(0, 2)
                .reader()
                .apply(requireNonNullElse(form.group(2), "1"))
                .flatMap(strength -> ValueTypes.decimal(0, 1)
                        .reader()
                        .apply(requireNonNullElse(form.group(3), "1"))
                        .map(end -> new Control(form.group(1), strength, end)));
    }
}
