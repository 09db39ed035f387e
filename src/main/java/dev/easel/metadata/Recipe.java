package dev.easel.metadata;

import static dev.easel.support.Text.quote;

import dev.easel.command.Command;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.command.ValueType;
import dev.easel.support.Text;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Collects what a picture's metadata says into a command. A value that no option takes is named in a warning. */
final class Recipe {
    private static final int LONGEST_PROMPT = 6000;

    private final Map<String, String> options = new LinkedHashMap<>(Map.of(Option.ENHANCE.longName(), "off"));
    private final List<String> warnings = new ArrayList<>();

    /** An empty value is passed over. */
    Recipe set(Option<?> option, String value) {
        if (!value.isBlank()) {
            canonical(option.type(), value.strip())
                    .ifPresentOrElse(
                            text -> options.put(option.longName(), text),
                            () -> warn("The picture names %s for `%s`, which Easel does not take, so it is left out."
                                    .formatted(quote(value), option.key())));
        }
        return this;
    }

    /** A sampler that only the picture's own tool has would make the command fail on most engines. */
    private static <T> Optional<String> canonical(ValueType<T> type, String value) {
        return type.reader()
                .apply(value)
                .map(type::format)
                .filter(text ->
                        type.shape() != ValueType.Shape.CHOICE || type.names().contains(text));
    }

    void warn(String text) {
        warnings.add(text);
    }

    Command command(String prompt, String negative) {
        return new Command(Mode.DRAW, options, "", literal(prompt), literal(negative), warnings);
    }

    private String literal(String text) {
        if (text.length() > LONGEST_PROMPT) {
            warn("The picture's prompt is cut to %s characters.".formatted(LONGEST_PROMPT));
        }
        return Escapes.add(Text.shorten(Text.oneLine(text), LONGEST_PROMPT));
    }
}
