package dev.easel.language.presets;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.data.identity.Caller;
import dev.easel.data.store.Database;
import dev.easel.language.command.Command;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.option.Option;
import jakarta.inject.Singleton;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;

/** Each user's presets, and those that admins share. Of two with one name, a user gets their own. */
@Singleton
public final class Presets {
    private static final String SHARED = "shared";
    private static final int MOST = 200;
    private static final int LONGEST = 4000;
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_.-]{0,39}");
    private static final Pattern FIRST_WORD = Pattern.compile("(?s)([^\\s,:，：]*)[\\s,:，：]*(.*)");
    private static final String EXAMPLE = "`img:save wide ar=21:9 stp=30`";

    private final Database database;

    /** @param replaced what the name stood for before */
    public record Saved(SavedPreset preset, Optional<Bundle> replaced) {}

    public Presets(Database database) {
        this.database = database;
    }

    /** By name, the user's own first. */
    public List<SavedPreset> list(Caller caller) {
        return database
                .list(
                        "SELECT scope, name, content FROM presets WHERE scope IN (?, ?)",
                        (row, context) -> new SavedPreset(
                                row.getString(2),
                                row.getString(1).equals(SHARED),
                                Json.read(row.getString(3), Bundle.class)),
                        scopeOf(caller.user()),
                        SHARED)
                .stream()
                .sorted(Comparator.comparing(SavedPreset::shared).thenComparing(SavedPreset::name))
                .toList();
    }

    /** Empty for a command that has no {@code use=}. */
    public Optional<PresetChoice> chosenBy(Caller caller, Command command) {
        String names = command.options().get(Option.PRESET.longName());
        if (names == null) {
            return Optional.empty();
        }
        List<SavedPreset> known = list(caller);
        Bundle all = Bundle.EMPTY;
        for (String name :
                Stream.of(folded(names).split("[,、+\\s]+")).distinct().toList()) {
            Optional<SavedPreset> preset = find(known, name);
            if (preset.isEmpty()) {
                return Optional.of(new PresetChoice(Bundle.EMPTY, missing(name, known)));
            }
            all = all.then(preset.get().bundle());
        }
        return Optional.of(new PresetChoice(all, ""));
    }

    /** What {@code img:save} would store. Its first word is the name, and presets that it uses are copied in. */
    public SavedPreset read(Caller caller, Command command) {
        Matcher words = FIRST_WORD.matcher(Text.commaList(command.styles(), command.subject()));
        if (!words.matches() || words.group(1).isEmpty()) {
            throw EaselException.badInput(
                    "bad_value", "Give the preset a name, as in %s. `img:presets` lists yours.".formatted(EXAMPLE));
        }
        String name = checkedName(words.group(1));
        if (!command.withoutSecrets().equals(command)) {
            throw EaselException.badInput(
                    "bad_value",
                    "A preset cannot hold a key, so nothing was saved. Save a key with `img:set`, which encrypts it.");
        }
        if (command.has(Option.PICTURE) || command.has(Option.MASK)) {
            throw EaselException.badInput(
                    "bad_value",
                    "`pic=` and `mask=` belong to one picture, so a preset cannot hold them. Type them beside `use=`.");
        }
        PresetChoice used = chosenBy(caller, command).orElse(new PresetChoice(Bundle.EMPTY, ""));
        if (!used.problem().isEmpty()) {
            throw EaselException.badInput("unknown_name", used.problem() + " Nothing was saved.");
        }
        Bundle bundle = used.bundle()
                .then(new Bundle(command.without(Option.PRESET).options(), words.group(2), command.negative()));
        if (bundle.equals(Bundle.EMPTY)) {
            throw EaselException.badInput(
                    "bad_value",
                    "Say what %s stands for: options, style words or `--no`, as in %s."
                            .formatted(quote(name), EXAMPLE));
        }
        if (bundle.text().length() > LONGEST) {
            throw EaselException.badInput(
                    "too_long", "A preset has at most %s characters. Shorten it.".formatted(LONGEST));
        }
        return new SavedPreset(name, false, bundle);
    }

    public Saved save(Caller caller, Command command) {
        String scope = scopeOf(caller.require("presets"));
        SavedPreset preset = read(caller, command);
        return database.inDurableTransaction(handle -> put(handle, scope, preset));
    }

    /** Makes one of an admin's presets everyone's. */
    public Saved share(Caller caller, String typed) {
        caller.requireAdmin("share presets");
        SavedPreset own = get(caller, typed);
        if (own.shared()) {
            return new Saved(own, Optional.empty());
        }
        return database.inDurableTransaction(handle -> {
            delete(handle, scopeOf(caller.user()), own.name());
            return put(handle, SHARED, new SavedPreset(own.name(), true, own.bundle()));
        });
    }

    /** Removes the preset that the name stands for, and gives it. */
    public SavedPreset remove(Caller caller, String typed) {
        SavedPreset preset = get(caller, typed);
        if (preset.shared()) {
            caller.requireAdmin("remove a shared preset");
        }
        database.jdbi()
                .useHandle(handle -> delete(handle, preset.shared() ? SHARED : scopeOf(caller.user()), preset.name()));
        return preset;
    }

    /** Gives one user's presets to another. Where both have a name, the moved one gets a number. */
    public static void move(Handle handle, String from, String to) {
        Function<String, List<String>> names =
                user -> handle.select("SELECT name FROM presets WHERE scope = ?", scopeOf(user))
                        .mapTo(String.class)
                        .list();
        for (String name : names.apply(from)) {
            List<String> taken = names.apply(to);
            String free = name;
            for (int number = 2; taken.contains(free); number++) {
                free = name + "-" + number;
            }
            handle.execute(
                    "UPDATE presets SET scope = ?, name = ? WHERE scope = ? AND name = ?",
                    scopeOf(to),
                    free,
                    scopeOf(from),
                    name);
        }
    }

    /** @throws EaselException for what {@code use=} could not name */
    public static String checkedName(String typed) {
        String name = folded(typed);
        if (!NAME.matcher(name).matches() || name.endsWith(".")) {
            throw EaselException.badInput(
                    "bad_value",
                    "%s cannot name a preset. A name is one word of up to 40 letters, digits, `-` and `_`, as in %s."
                            .formatted(quote(KeyMask.mask(typed)), EXAMPLE));
        }
        return name;
    }

    private SavedPreset get(Caller caller, String typed) {
        List<SavedPreset> known = list(caller);
        return find(known, folded(typed)).orElseThrow(() -> EaselException.notFound(missing(typed, known)));
    }

    private static Saved put(Handle handle, String scope, SavedPreset preset) {
        Optional<Bundle> replaced = handle.select(
                        "SELECT content FROM presets WHERE scope = ? AND name = ?", scope, preset.name())
                .mapTo(String.class)
                .findOne()
                .map(json -> Json.read(json, Bundle.class));
        int count = handle.select("SELECT count(*) FROM presets WHERE scope = ?", scope)
                .mapTo(int.class)
                .one();
        if (replaced.isEmpty() && count >= MOST) {
            throw new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    "too_many_presets",
                    "There are %s presets already. Remove one with `img:presets remove name`.".formatted(MOST));
        }
        handle.execute(
                "INSERT INTO presets (scope, name, content) VALUES (?, ?, ?) ON CONFLICT (scope, name) DO UPDATE SET content = excluded.content",
                scope,
                preset.name(),
                Json.write(preset.bundle()));
        return new Saved(preset, replaced.filter(old -> !old.equals(preset.bundle())));
    }

    private static void delete(Handle handle, String scope, String name) {
        handle.execute("DELETE FROM presets WHERE scope = ? AND name = ?", scope, name);
    }

    private static Optional<SavedPreset> find(List<SavedPreset> known, String name) {
        return known.stream().filter(preset -> preset.name().equals(name)).findFirst();
    }

    private static String missing(String name, List<SavedPreset> known) {
        return "There is no preset %s.%s"
                .formatted(
                        quote(KeyMask.mask(name)),
                        known.isEmpty()
                                ? " Save one as in %s.".formatted(EXAMPLE)
                                : Text.didYouMean(
                                        name,
                                        known.stream().map(SavedPreset::name).toList()));
    }

    private static String folded(String typed) {
        return Text.lower(Normalizer.normalize(typed, Normalizer.Form.NFKC)).strip();
    }

    private static String scopeOf(String user) {
        return "user:" + user;
    }
}
