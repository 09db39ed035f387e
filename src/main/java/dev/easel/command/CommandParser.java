package dev.easel.command;

import static dev.easel.support.Text.quote;

import dev.easel.support.EaselException;
import dev.easel.support.Text;
import dev.easel.template.Marks;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;

/** Turns a message into a {@link Command}. */
public final class CommandParser {
    public static final int LONGEST = 32_000;

    private static final int MOST_WARNINGS = 5;

    private final Mode mode;
    private final List<Words.Word> words;
    private final Map<String, String> options = new LinkedHashMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private final StringBuilder styles = new StringBuilder();
    private final StringBuilder subject = new StringBuilder();
    private final StringBuilder negative = new StringBuilder();
    private boolean separated;
    private boolean excluding;
    /** Kept across options, since a line break ends a macro's definition. */
    private boolean lineBroken;

    private int next;

    private CommandParser(Mode mode, String text) {
        this.mode = mode;
        words = Words.split(Marks.withoutComments(text));
    }

    /**
     * Empty for ordinary chat.
     *
     * @throws EaselException for a command that cannot be run as typed
     */
    public static Optional<Command> parse(String message) {
        int start = Recognition.endOfWord(message);
        if (start < 0) {
            return Optional.empty();
        }
        if (message.length() > LONGEST) {
            throw EaselException.badInput(
                    "too_long",
                    String.format(
                            Locale.ROOT,
                            "The command has %,d characters, and the limit is %,d. Shorten it.",
                            message.length(),
                            LONGEST));
        }
        int end = start;
        while (end < message.length() && !Recognition.isSpace(message.charAt(end))) {
            end++;
        }
        Mode mode = end == start ? Mode.DRAW : Mode.named(KeyMask.mask(message.substring(start + 1, end)));
        return Optional.of(new CommandParser(mode, message.substring(end)).read());
    }

    private Command read() {
        if (mode == Mode.HELP || (mode == Mode.DRAW && asksForHelp())) {
            String topic = words.stream()
                    .skip(mode == Mode.HELP ? 0 : 1)
                    .map(Words.Word::text)
                    .findFirst()
                    .orElse("");
            return new Command(Mode.HELP, Map.of(), "", KeyMask.mask(topic), "", List.of());
        }
        while (next < words.size()) {
            Words.Word word = words.get(next++);
            lineBroken |= word.startsLine();
            if (!takeOption(word.text())) {
                takeText(word);
            }
        }
        if (mode == Mode.RANDOM) {
            String allStyles = Text.commaList(styles.toString(), subject.toString());
            return new Command(mode, options, allStyles, "", negative.toString(), List.copyOf(warnings));
        }
        return new Command(
                mode, options, styles.toString(), subject.toString(), negative.toString(), List.copyOf(warnings));
    }

    private boolean asksForHelp() {
        if (words.isEmpty()) {
            return true;
        }
        String first = Text.lower(words.get(0).text());
        if (first.equals("?") || first.equals("？")) {
            return words.size() <= 2;
        }
        return (first.equals("help") || first.equals("--help"))
                && (words.size() == 1
                        || (words.size() == 2
                                && Topic.named(words.get(1).text()).isPresent()));
    }

    private boolean takeOption(String word) {
        Matcher flag = Syntax.FLAG.matcher(word);
        Optional<Option<?>> flagged = flag.matches() ? Option.flag(flag.group(2)) : Optional.empty();
        if (flagged.isPresent()) {
            return assign(flagged.get().longName(), flag.group(1).equals("+") ? "on" : "off");
        }
        Matcher assignment = Syntax.ASSIGNMENT.matcher(word);
        if (assignment.matches()) {
            return assign(assignment.group(1), Syntax.unquoted(assignment.group(2)));
        }
        Matcher dashed = Syntax.DASHED.matcher(word);
        if (!dashed.matches() || Syntax.EXCLUSIONS.matcher(word).matches()) {
            return false;
        }
        Optional<Option<?>> option = Option.named(dashed.group(1));
        if (option.isEmpty() && !Syntax.isSecretName(dashed.group(1))) {
            if (word.startsWith("--")) {
                warn(quote(word) + " is not an option, so it stays in the prompt. `img ? options` lists them.");
            }
            return false;
        }
        String value = next < words.size() ? Syntax.unquoted(words.get(next).text()) : "";
        if (option.filter(Option::isFlag).isPresent()
                && ValueTypes.SWITCH.reader().apply(value).isEmpty()) {
            return assign(dashed.group(1), "on");
        }
        boolean taken = assign(dashed.group(1), value);
        next += taken ? 1 : 0;
        return taken;
    }

    private boolean assign(String name, String value) {
        Optional<Option<?>> option = Option.named(name);
        if (mode == Mode.SET) {
            options.put(option.map(Option::longName).orElse(Text.lower(name)), value);
        } else if (option.isPresent()) {
            // A key that has slipped into another option's value must not come back in the error.
            String safe = option.get().type().isSecret() ? value : KeyMask.mask(value);
            if (!option.get().isStrict()
                    && !option.get().isTemplate(safe)
                    && option.get().type().reader().apply(safe.strip()).isEmpty()) {
                warn("%s stays in the prompt. As an option, it takes %s."
                        .formatted(quote(name + "=" + safe), option.get().type().accepted()));
                return false;
            }
            options.put(
                    option.get().longName(),
                    option.get().isTemplate(safe)
                            ? withoutLastComma(safe)
                            : option.get().type().canonical(name, safe));
        } else if (Syntax.isSecretName(name)) {
            throw EaselException.badInput(
                    "bad_value",
                    quote(name) + " is not an option, and a key must not end up in a prompt. Use `auth=`.");
        } else {
            Typos.optionOneSlipFrom(name)
                    .ifPresent(meant -> warn("%s is not an option, so it stays in the prompt. Did you mean %s?"
                            .formatted(quote(name + "="), quote(meant + "="))));
            return false;
        }
        return true;
    }

    /** A comma at the end belongs to the sentence. */
    private static String withoutLastComma(String value) {
        return value.endsWith(",") ? value.substring(0, value.length() - 1) : value;
    }

    private void takeText(Words.Word word) {
        if (mode == Mode.SET) {
            throw EaselException.badInput(
                    "bad_value",
                    "`img:set` takes only `key=value` pairs, as in `img:set ar=16:9 smp=\"Euler a\"`; word %s is not one. Nothing was saved."
                            .formatted(next));
        }
        if (Syntax.EXCLUSIONS.matcher(word.text()).matches()) {
            excluding = true;
            if (!negative.isEmpty() && negative.charAt(negative.length() - 1) != ',') {
                negative.append(',');
            }
        } else if (!separated && Syntax.SEPARATOR.matcher(word.text()).matches()) {
            separated = true;
            excluding = false;
            styles.append(subject);
            subject.setLength(0);
        } else {
            StringBuilder part = excluding ? negative : subject;
            part.append(part.isEmpty() ? "" : lineBroken ? "\n" : " ").append(word.text());
            lineBroken = false;
        }
    }

    private void warn(String warning) {
        if (warnings.size() < MOST_WARNINGS) {
            warnings.add(warning);
        }
    }
}
