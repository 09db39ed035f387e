package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A model on disk, whatever its layout: tensors under diffusers' names, and what their shapes do not tell. Opening one
 * reads headers only.
 *
 * @param vae has no tensors when the file came without a VAE
 * @param tokenizer the folder of the model's own vocabulary; single files have none
 * @param velocity whether the UNet predicts velocity, not noise
 */
public record Checkpoint(
        Weights text,
        TextEncoderGraph.Config textConfig,
        Weights unet,
        UnetGraph.Config unetConfig,
        Weights vae,
        VaeGraph.Config vaeConfig,
        NoiseLevels levels,
        boolean velocity,
        Optional<Path> tokenizer) {

    public static Checkpoint open(Path path) {
        Checkpoint checkpoint = Files.isDirectory(path) ? DiffusersFolder.open(path) : SingleFile.open(path);
        if (checkpoint.unet.get("conv_in.weight").size(1) != StableDiffusion.LATENT_CHANNELS) {
            throw unsupported(path, "an inpainting or editing model");
        }
        return checkpoint;
    }

    /** The VAE of an SD1.5-family checkpoint, or a VAE in a file of its own. Empty for any other file. */
    public static Optional<Weights> vaeIn(Path file) {
        try {
            Weights stored = SafeTensors.open(file).weights();
            if (stored.has("post_quant_conv.weight")) {
                // Nothing in a lone VAE tells its family but its name.
                return Optional.of(TensorNames.vae(stored))
                        .filter(any -> !Text.lower(stored.source()).contains("xl"));
            }
            return Optional.of(open(file)).filter(Checkpoint::hasVae).map(Checkpoint::vae);
        } catch (EaselException e) {
            return Optional.empty();
        }
    }

    public boolean hasVae() {
        return vae.hasUnder("decoder.");
    }

    /** Whether the model was distilled to take its guidance as an input, and so has no negative pass. */
    public boolean embedsGuidance() {
        return UnetGraph.guidanceWidth(unet) > 0;
    }

    public int vocabularySize() {
        return text.get("embeddings.token_embedding.weight").size(0);
    }

    public Checkpoint withVae(Weights other) {
        return new Checkpoint(text, textConfig, unet, unetConfig, other, vaeConfig, levels, velocity, tokenizer);
    }

    static EaselException unsupported(Path path, String what) {
        return EaselException.badInput(
                "unsupported_model",
                "%s is %s. The local engine draws with SD1.5-family checkpoints: choose one, or use another engine."
                        .formatted(quote(String.valueOf(path.getFileName())), what));
    }
}
