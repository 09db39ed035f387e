package dev.easel.engine;

import dev.easel.command.Size;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;

/**
 * What an engine can do with one model.
 *
 * @param base the model's architecture, named like its preset, where the engine can tell
 * @param shapes gives the nearest size that the engine accepts
 * @param nativeSize where the engine knows better than the preset
 * @param samplers by the command's names; empty when only the engine's server knows. So too the other lists
 * @param whyNot for a feature that is missing, a sentence with the reason and the way out
 */
public record Capabilities(
        Optional<String> model,
        Optional<String> base,
        Set<Feature> features,
        UnaryOperator<Size> shapes,
        List<String> samplers,
        List<String> schedulers,
        Optional<Size> nativeSize,
        List<String> upscalers,
        Map<Feature, String> whyNot) {
    public Capabilities(
            Optional<String> model,
            Optional<String> base,
            Set<Feature> features,
            UnaryOperator<Size> shapes,
            List<String> samplers,
            List<String> schedulers,
            Optional<Size> nativeSize) {
        this(model, base, features, shapes, samplers, schedulers, nativeSize, List.of(), Map.of());
    }

    /** For an engine whose samplers only its server knows, if it has any. */
    public Capabilities(Optional<String> model, Set<Feature> features, UnaryOperator<Size> shapes) {
        this(model, Optional.empty(), features, shapes, List.of(), List.of(), Optional.empty());
    }

    public boolean has(Feature feature) {
        return features.contains(feature);
    }

    /** For engines that take any size whose sides are multiples of {@code unit}. */
    public static UnaryOperator<Size> multiplesOf(int unit) {
        IntUnaryOperator nearest = side -> Math.max(1, Math.round((float) side / unit)) * unit;
        return size -> new Size(nearest.applyAsInt(size.width()), nearest.applyAsInt(size.height()));
    }
}
