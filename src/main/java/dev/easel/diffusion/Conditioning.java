package dev.easel.diffusion;

import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.diffusion.text.Window;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A prompt and its opposite, as the UNet's inputs. */
record Conditioning(Map<String, Tensor> positive, Optional<Map<String, Tensor>> negative, double guidance) {
    static Conditioning of(
            Generation generation,
            Assembly assembly,
            ClipTokenizer tokenizer,
            Networks networks,
            Cancellation cancellation) {
        Function<String, Map<String, Tensor>> embed =
                prompt -> embed(Window.of(prompt, tokenizer), assembly, tokenizer, networks, cancellation);
        Map<String, Tensor> positive = embed.apply(generation.prompt());
        if (generation.guidance() <= 1 || assembly.model().embedsGuidance()) {
            return new Conditioning(positive, Optional.empty(), generation.guidance());
        }
        // SDXL was trained with zeros for a missing prompt.
        boolean zeros = assembly.model().family() == Family.SDXL
                && generation.negative().isBlank();
        return new Conditioning(
                positive,
                Optional.of(zeros ? zerosLike(positive) : embed.apply(generation.negative())),
                generation.guidance());
    }

    /** A long prompt is encoded window by window, and the UNet attends to them all. Its gist is the first window's. */
    private static Map<String, Tensor> embed(
            List<Window> windows,
            Assembly assembly,
            ClipTokenizer tokenizer,
            Networks networks,
            Cancellation cancellation) {
        Map<String, Tensor> inputs = new HashMap<>();
        List<Tensor> byEncoder = new ArrayList<>();
        for (Model.TextStage stage : assembly.text()) {
            Network encoder = networks.get(stage.network(), cancellation);
            List<Tensor> parts = new ArrayList<>();
            for (Window window : windows) {
                Map<String, Tensor> outputs = encoder.runAll(
                        Map.of("input_ids", Tensor.ofTokens(window.ids(tokenizer, stage.openClip()))), cancellation);
                Tensor states = outputs.get(stage.states());
                if (states == null) {
                    throw EaselException.badInput(
                            "bad_model",
                            "This export's text encoder has no output `%s`. Export it again with Optimum."
                                    .formatted(stage.states()));
                }
                parts.add(states.with(window.weighted(states.values())));
                Optional.ofNullable(outputs.get(TextEncoderGraph.POOLED))
                        .ifPresent(pooled -> inputs.putIfAbsent("text_embeds", pooled));
            }
            byEncoder.add(Tensor.joined(1, parts));
        }
        inputs.put("encoder_hidden_states", Tensor.joined(2, byEncoder));
        return inputs;
    }

    private static Map<String, Tensor> zerosLike(Map<String, Tensor> inputs) {
        Map<String, Tensor> zeros = new HashMap<>(inputs);
        zeros.replaceAll((name, tensor) -> tensor.with(new float[tensor.values().length]));
        return zeros;
    }
}
