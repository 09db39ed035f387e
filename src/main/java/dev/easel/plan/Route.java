package dev.easel.plan;

import static dev.easel.support.Text.quote;

import dev.easel.command.Command;
import dev.easel.command.EngineKind;
import dev.easel.command.Option;
import dev.easel.support.EaselException;
import dev.easel.valves.Layer;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The engine and the model that a request goes to. */
record Route(EngineKind engine, Optional<String> model) {
    private static final Pattern OPENAI_NAMES = Pattern.compile("(?i)(gpt-image|dall-e|chatgpt-image).*");
    private static final Pattern GEMINI_NAMES = Pattern.compile("(?i)(models/)?(gemini-|imagen-).*");

    /** @param installed whether the local engine has a model of that name */
    static Route of(Valves valves, ModelData models, Predicate<String> installed) {
        Optional<EngineKind> chosen = valves.find(Valve.ENGINE);
        Optional<String> typed = valves.find(Valve.MODEL);
        if (typed.isEmpty()) {
            return new Route(chosen.orElse(EngineKind.LOCAL), Optional.empty());
        }
        Optional<ModelData.Entry> entry = models.find(typed.get());
        String name = entry.map(ModelData.Entry::name).orElse(typed.get());
        List<EngineKind> homes =
                entry.map(ModelData.Entry::engines).orElseGet(() -> enginesFor(name, chosen, installed));
        Layer engineLayer = valves.layerOf(Valve.ENGINE);
        Layer modelLayer = valves.layerOf(Valve.MODEL);
        if (chosen.isPresent() && engineLayer.beats(modelLayer) && !homes.contains(chosen.get())) {
            // A saved model of one engine must not follow its owner to another.
            return new Route(chosen.get(), Optional.empty());
        }
        entry.ifPresent(Route::refuseIfUnusable);
        return new Route(
                chosen.filter(engine -> engineLayer == Layer.COMMAND || homes.contains(engine))
                        .orElse(homes.get(0)),
                Optional.of(name));
    }

    /** A workflow implies ComfyUI, and has its own model unless the command names one. */
    static Route ofWorkflow(Command command, ModelData models) {
        return new Route(
                EngineKind.COMFYUI,
                command.get(Option.MODEL)
                        .map(typed ->
                                models.find(typed).map(ModelData.Entry::name).orElse(typed)));
    }

    private static List<EngineKind> enginesFor(String name, Optional<EngineKind> chosen, Predicate<String> installed) {
        if (OPENAI_NAMES.matcher(name).matches()) {
            return List.of(EngineKind.OPENAI);
        }
        if (GEMINI_NAMES.matcher(name).matches()) {
            return List.of(EngineKind.GEMINI);
        }
        boolean isFile = name.matches("(?i).*\\.(safetensors|ckpt|gguf)") || installed.test(name);
        if (isFile) {
            return List.of(EngineKind.LOCAL, EngineKind.FORGE, EngineKind.AUTOMATIC1111, EngineKind.COMFYUI);
        }
        return List.of(chosen.orElse(EngineKind.LOCAL));
    }

    private static void refuseIfUnusable(ModelData.Entry entry) {
        if (entry.refusal().isPresent()) {
            throw EaselException.badInput(
                    "no_stills",
                    "%s %s.%s"
                            .formatted(
                                    quote(entry.name()),
                                    entry.refusal().get(),
                                    entry.successor()
                                            .map(other -> " Use " + quote("mdl=" + other) + ".")
                                            .orElse("")));
        }
    }
}
