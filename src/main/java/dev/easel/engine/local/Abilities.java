package dev.easel.engine.local;

import dev.easel.command.Size;
import dev.easel.diffusion.Family;
import dev.easel.diffusion.Model;
import dev.easel.diffusion.OnnxExport;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.Upscaler;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.engine.Capabilities;
import dev.easel.engine.Feature;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the local engine can do with a model. */
final class Abilities {
    private static final Set<Feature> ALWAYS = Set.of(
            Feature.SEED,
            Feature.SAMPLING,
            Feature.HIRES,
            Feature.IMAGE_TO_IMAGE,
            Feature.MASK,
            Feature.CROPPED_MASK,
            Feature.FAST,
            Feature.VAE);
    private static final Set<Feature> WITH_WEIGHTS = Set.of(Feature.LORA, Feature.CONTROL, Feature.CLIP_SKIP);
    private static final String EXPORTED =
            "This model is an ONNX export, and LoRA, ControlNet and clip skip need safetensors: use that form of it.";
    private static final Size SD2_BASE = new Size(512, 512);

    private Abilities() {}

    /** @param model empty when it is still to be downloaded */
    static Capabilities of(String name, Optional<Model> model) {
        boolean exported = model.filter(OnnxExport.class::isInstance).isPresent();
        boolean guided = model.filter(Model::embedsGuidance).isPresent();
        Set<Feature> features = EnumSet.copyOf(ALWAYS);
        features.addAll(exported ? Set.of() : WITH_WEIGHTS);
        features.addAll(guided ? Set.of() : Set.of(Feature.NEGATIVE_PROMPT));
        return new Capabilities(
                Optional.of(name),
                model.map(known -> guided
                        ? (known.family() == Family.SDXL ? "sdxl-" : "") + "lcm-guided"
                        : known.family().id()),
                features,
                Capabilities.multiplesOf(model.map(Model::sideUnit).orElse(StableDiffusion.CELL)),
                Stream.of(Sampler.values()).map(Sampler::label).toList(),
                Stream.of(Schedule.values()).map(Schedule::label).toList(),
                // Of SD2's models, only those that predict velocity were trained at 768.
                model.filter(known -> known.family() == Family.SD2 && !known.velocity())
                        .map(known -> SD2_BASE),
                Stream.of(Upscaler.values()).map(Upscaler::label).toList(),
                exported
                        ? WITH_WEIGHTS.stream().collect(Collectors.toMap(feature -> feature, feature -> EXPORTED))
                        : Map.of());
    }

    /** For a model that another engine may turn out to have, so that nothing is refused on this one's account. */
    static Capabilities undecided(String name) {
        Capabilities usual = of(name, Optional.empty());
        return new Capabilities(usual.model(), usual.features(), usual.shapes());
    }
}
