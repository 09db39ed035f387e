package dev.easel.diffusion.pipeline;

import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.model.TextConditioner;
import java.util.Map;
import java.util.Optional;

/** A prompt and its opposite, as the denoising network's inputs. */
public record Conditioning(Map<String, Tensor> positive, Optional<Map<String, Tensor>> negative) {
    public static Conditioning of(Prompts prompts, Components components, NetworkRunner runner) {
        TextConditioner conditioner = components.conditioner();
        Map<String, Tensor> positive = conditioner.encode(prompts.positive(), runner);
        return new Conditioning(
                positive,
                prompts.hasNegativePass(components.denoiser())
                        ? Optional.of(conditioner.encodeNegative(prompts.negative(), positive, runner))
                        : Optional.empty());
    }
}
