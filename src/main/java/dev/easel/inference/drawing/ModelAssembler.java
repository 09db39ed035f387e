package dev.easel.inference.drawing;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.lora.Lora;
import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DenoisingNetwork;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.TextConditioner;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.model.Vocabulary;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.text.Embedding;
import dev.easel.inference.diffusion.text.Embeddings;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.weights.WeightFiles;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Puts a picture's files together, and warns of each LoRA that turns out not to fit. */
public final class ModelAssembler implements Companions {
    private final ModelSpec spec;
    private final DiffusionModel model;
    private final Map<List<?>, Object> tokenizers;
    private final Progress progress;
    private final List<String> applied = new ArrayList<>();

    /** @param tokenizers the last one that was loaded, which the next picture will mostly want again */
    public ModelAssembler(ModelSpec spec, Map<List<?>, Object> tokenizers, Progress progress) {
        this.spec = spec;
        this.tokenizers = tokenizers;
        this.progress = progress;
        model = ModelFamilies.open(spec.model());
    }

    public Components assemble(DenoiserOptions.Precision precision, boolean reuseFeatures) {
        DiffusionModel changed = model;
        for (ModelSpec.LoraFile lora : spec.loras()) {
            changed = with(lora, changed);
        }
        Vae vae = spec.vae().map(model::vaeFrom).or(model::vae).orElseThrow();
        TextConditioner conditioner = changed.conditioner(this, spec.clipSkip());
        Map<String, Embedding> embeddings = new HashMap<>();
        spec.embeddings().forEach((name, file) -> embeddings.put(name, Embedding.open(file)));
        return new Components(
                embeddings.isEmpty() ? conditioner : conditioner.with(new Embeddings(embeddings)),
                changed.denoiser(new DenoiserOptions(spec.controlNets(), precision, reuseFeatures, spec.tiling())),
                model.noise(),
                shaped(spec.tinyVae().map(model::vaeFrom).orElse(vae)),
                shaped(vae.encoder().isPresent() ? vae : model.vae().orElse(vae)));
    }

    /** Names the denoiser without its LoRAs, if it has an 8-bit form and at least that many bytes in it. */
    Optional<String> eightBitOrigin(long leastBytes) {
        return Optional.of(model.denoiser(new DenoiserOptions(List.of(), DenoiserOptions.Precision.INT8, false, false)))
                .filter(DenoisingNetwork::int8)
                .map(denoiser -> denoiser.networks().get(0))
                .filter(network -> network.weightBytes() >= leastBytes)
                .map(Blueprint::origin);
    }

    List<String> appliedLoras() {
        return applied;
    }

    private Vae shaped(Vae vae) {
        return spec.tiling() ? vae.wrapped() : vae;
    }

    private DiffusionModel with(ModelSpec.LoraFile wanted, DiffusionModel base) {
        try {
            Lora lora = Lora.open(wanted.file());
            DiffusionModel.WithLora merged = base.withLora(lora, wanted.denoiserStrength(), wanted.textStrength())
                    .orElseThrow(() -> EaselException.badInput(
                            "other_family", "Its layers do not fit those of %s.".formatted(quote(spec.name()))));
            if (merged.unmatched() > 0) {
                progress.warn(
                        "%s of the %s keys of the LoRA %s match nothing that Easel can change in this model, so its effect may differ."
                                .formatted(merged.unmatched(), lora.keys(), quote(wanted.name())));
            }
            applied.add(wanted.name());
            return merged.model();
        } catch (EaselException e) {
            progress.warn("The LoRA %s is skipped. %s".formatted(quote(wanted.name()), e.getMessage()));
            return base;
        }
    }

    @Override
    public Path vocabulary(Vocabulary<?> vocabulary) {
        return vocabulary.own().or(spec::vocabulary).orElseThrow();
    }

    @Override
    @SuppressWarnings("unchecked") // The key holds the vocabulary, which fixes the type.
    public <T> T tokenizer(Vocabulary<T> vocabulary) {
        Path path = vocabulary(vocabulary);
        List<?> key = List.of(path, path.toFile().lastModified(), vocabulary);
        tokenizers.keySet().retainAll(Set.of(key));
        return (T) tokenizers.computeIfAbsent(key, any -> vocabulary.load(path));
    }

    @Override
    public Path textEncoder(String title, Predicate<WeightFiles> fits) {
        return spec.textEncoder().orElseThrow();
    }
}
