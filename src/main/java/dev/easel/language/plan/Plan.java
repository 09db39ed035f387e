package dev.easel.language.plan;

import dev.easel.base.Text;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Preset;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.util.List;
import java.util.Optional;

/**
 * Everything that a command will do, decided before any LLM or engine is called.
 *
 * @param modelNamed whether a person chose the model, as against its being the engine's default
 * @param negativeWorks whether the engine's negative prompt has an effect at these settings
 * @param valves all layers, from the command to the preset, without the options that vary between pictures
 * @param template the options and texts as typed, as far as they are templates; else empty
 * @param sweepColumns how many pictures make a row of the sweep; 0 when the command is no sweep
 */
public record Plan(
        Mode mode,
        EngineId engineId,
        Capabilities capabilities,
        boolean modelNamed,
        Preset preset,
        boolean enhance,
        boolean audit,
        Retries retries,
        boolean negativeWorks,
        List<ImagePlan> images,
        List<String> warnings,
        Valves valves,
        String template,
        int sweepColumns) {
    /** Whether the pictures are combinations to compare, each with a label. */
    public boolean isSweep() {
        return sweepColumns > 0 && images.size() > 1;
    }

    /** Up to {@code attempts} draws for each picture, ending at the first that scores {@code goodEnough}. */
    public record Retries(int attempts, int goodEnough) {}

    public Optional<String> model() {
        return capabilities.model();
    }

    /** Whether a paid engine bills the user's own key. */
    public boolean usesOwnKey() {
        return engineId.isCloud()
                && EnginePlugin.of(engineId)
                        .server()
                        .filter(server -> server.usesOwnKey(valves))
                        .isPresent();
    }

    /** The exclusions and the standing negative prompt, or nothing where they would have no effect. */
    public String negativePrompt(ImagePlan image) {
        String standing = valves.find(Valve.NEGATIVE_PROMPT)
                .filter(text -> !text.equalsIgnoreCase("none"))
                .orElse("");
        return negativeWorks ? Text.commaList(image.negative(), standing) : "";
    }
}
