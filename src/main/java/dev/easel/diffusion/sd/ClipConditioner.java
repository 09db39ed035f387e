package dev.easel.diffusion.sd;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.model.TextConditioner;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.diffusion.text.Window;
import dev.easel.support.EaselException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A long prompt is encoded window by window, and the UNet attends to them all. Its gist is the first window's. */
public record ClipConditioner(List<Encoder> encoders, ClipTokenizer tokenizer, SdVersion version)
        implements TextConditioner {
    /**
     * @param states the output that the UNet attends to
     * @param openClip whether its windows are padded with zeros
     */
    public record Encoder(Blueprint network, String states, boolean openClip) {}

    @Override
    public List<Blueprint> networks() {
        return encoders.stream().map(Encoder::network).toList();
    }

    @Override
    public Map<String, Tensor> encode(String prompt, NetworkRunner runner) {
        List<Window> windows = Window.of(prompt, tokenizer);
        Map<String, Tensor> inputs = new HashMap<>();
        List<Tensor> byEncoder = new ArrayList<>();
        for (Encoder encoder : encoders) {
            List<Tensor> parts = new ArrayList<>();
            for (Window window : windows) {
                Map<String, Tensor> outputs = runner.runAll(
                        encoder.network, Map.of("input_ids", Tensor.ofTokens(window.ids(tokenizer, encoder.openClip))));
                Tensor states = states(outputs, encoder);
                parts.add(states.with(window.weighted(states.values())));
                Optional.ofNullable(outputs.get(TextEncoderGraph.POOLED))
                        .ifPresent(pooled -> inputs.putIfAbsent("text_embeds", pooled));
            }
            byEncoder.add(Tensor.joined(1, parts));
        }
        inputs.put("encoder_hidden_states", Tensor.joined(2, byEncoder));
        return inputs;
    }

    /** SDXL was trained with zeros for a missing prompt. */
    @Override
    public Map<String, Tensor> encodeNegative(String negative, Map<String, Tensor> positive, NetworkRunner runner) {
        if (version != SdVersion.SDXL || !negative.isBlank()) {
            return encode(negative, runner);
        }
        Map<String, Tensor> zeros = new HashMap<>(positive);
        zeros.replaceAll((name, tensor) -> tensor.with(new float[tensor.values().length]));
        return zeros;
    }

    private static Tensor states(Map<String, Tensor> outputs, Encoder encoder) {
        Tensor states = outputs.get(encoder.states);
        if (states == null) {
            throw EaselException.badInput(
                    "bad_model",
                    "This export's text encoder has no output `%s`. Export it again with Optimum."
                            .formatted(encoder.states));
        }
        return states;
    }
}
