package dev.easel.language.engine;

import dev.easel.settings.option.Option;
import dev.easel.settings.option.Size;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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
        Map<Feature, String> whyNot,
        Set<Option<?>> options,
        Set<String> ownOptions) {
    public Capabilities(
            Optional<String> model,
            Optional<String> base,
            Set<Feature> features,
            UnaryOperator<Size> shapes,
            List<String> samplers,
            List<String> schedulers,
            Optional<Size> nativeSize,
            List<String> upscalers,
            Map<Feature, String> whyNot) {
        this(model, base, features, shapes, samplers, schedulers, nativeSize, upscalers, whyNot, Set.of(), Set.of());
    }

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

    /** Says that the engine honours these too. It finds their values with {@link Settings#find}. */
    public Capabilities withOptions(Option<?>... honoured) {
        return new Capabilities(
                model,
                base,
                features,
                shapes,
                samplers,
                schedulers,
                nativeSize,
                upscalers,
                whyNot,
                Set.of(honoured),
                ownOptions);
    }

    /** Names, in lower case, that only this model or workflow takes. Their values come as {@link Settings#engineOptions}. */
    public Capabilities withOwnOptions(Set<String> names) {
        return new Capabilities(
                model,
                base,
                features,
                shapes,
                samplers,
                schedulers,
                nativeSize,
                upscalers,
                whyNot,
                options,
                Set.copyOf(names));
    }

    /** Further upscalers, for an engine that lists its own. */
    public Capabilities withUpscalers(List<String> more) {
        return new Capabilities(
                model,
                base,
                features,
                shapes,
                samplers,
                schedulers,
                nativeSize,
                Stream.concat(upscalers.stream(), more.stream()).toList(),
                whyNot,
                options,
                ownOptions);
    }

    public Capabilities with(Feature another) {
        return new Capabilities(
                model,
                base,
                Stream.concat(features.stream(), Stream.of(another)).collect(Collectors.toSet()),
                shapes,
                samplers,
                schedulers,
                nativeSize,
                upscalers,
                whyNot,
                options,
                ownOptions);
    }

    public boolean honours(Option<?> option) {
        return options.contains(option) || features.stream().anyMatch(feature -> feature.covers(option));
    }

    /** Why an option is not honoured and what to do, where the engine says. */
    public Optional<String> whyNot(Option<?> option) {
        return whyNot.entrySet().stream()
                .filter(reason -> reason.getKey().covers(option))
                .map(Map.Entry::getValue)
                .findFirst();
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
