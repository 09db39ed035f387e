package dev.easel.job;

import dev.easel.backend.library.Library;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.data.identity.Caller;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.Engines;
import dev.easel.language.presets.Presets;
import dev.easel.language.presets.SavedPreset;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The words that a command can hold, for completion. */
@Singleton
public final class CompletionWords {
    private final ValveService valveService;
    private final ValveFiles files;
    private final Engines engines;
    private final Library library;
    private final Wildcards wildcards;
    private final Presets presets;

    public record Offered(
            List<ModeWord> modes, List<OptionWord> options, List<String> loras, Collection<String> wildcards) {}

    public record ModeWord(String name, String summary) {}

    public record OptionWord(String summary, List<String> names, List<String> values) {}

    CompletionWords(
            ValveService valveService,
            ValveFiles files,
            Engines engines,
            Library library,
            Wildcards wildcards,
            Presets presets) {
        this.presets = presets;
        this.valveService = valveService;
        this.files = files;
        this.engines = engines;
        this.library = library;
        this.wildcards = wildcards;
    }

    public Offered of(Caller caller) {
        Valves valves = valveService.forUser(caller.named(), Map.of());
        Engine usual = engines.get(valves.find(Valve.ENGINE_ID).orElse(EngineId.LOCAL));
        List<String> models = Stream.of(
                        library.names(),
                        orNone(() -> usual.models(valves, new Cancellation())),
                        files.models().entries().stream()
                                .filter(entry -> entry.refusal().isEmpty()
                                        && !entry.download().has("kind"))
                                .map(ModelData.Entry::name)
                                .toList())
                .flatMap(List::stream)
                .distinct()
                .toList();
        Map<Option<?>, List<String>> values = Map.of(
                Option.MODEL,
                models,
                Option.PRESET,
                presets.list(caller).stream().map(SavedPreset::name).distinct().toList());
        return new Offered(
                Stream.of(Mode.values())
                        .filter(mode -> mode != Mode.DRAW)
                        .map(mode -> new ModeWord(mode.typed(), mode.summary()))
                        .toList(),
                Option.all().stream()
                        .filter(option -> !option.type().isSecret())
                        .map(option -> new OptionWord(
                                option.summary(),
                                option.assignableNames(),
                                values.getOrDefault(option, option.type().names())))
                        .toList(),
                Stream.concat(
                                library.loraNames().stream(),
                                orNone(() -> usual.loras(valves, new Cancellation())).stream())
                        .distinct()
                        .toList(),
                wildcards
                        .open(valves.find(Valve.WILDCARD_FOLDERS).orElse(List.of()))
                        .names());
    }

    /** A server that is down offers no names. Drawing on it says why. */
    private static List<String> orNone(Supplier<List<String>> names) {
        try {
            return names.get();
        } catch (EaselException e) {
            return List.of();
        }
    }
}
