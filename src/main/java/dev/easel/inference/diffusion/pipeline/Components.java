package dev.easel.inference.diffusion.pipeline;

import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DenoisingNetwork;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.TextConditioner;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.sampler.NoiseModel;
import dev.easel.inference.onnx.Blueprint;
import java.util.List;
import java.util.stream.Stream;

/**
 * The parts that one picture is drawn with.
 *
 * @param encoding the VAE that reads pictures; it differs when the chosen one is only a decoder
 */
public record Components(
        TextConditioner conditioner, DenoisingNetwork denoiser, NoiseModel noise, Vae decoding, Vae encoding) {

    /** For a model that has all its parts itself. */
    public static Components of(DiffusionModel model) {
        Vae vae = model.vae().orElseThrow();
        return new Components(
                model.conditioner(Companions.NONE, 1), model.denoiser(DenoiserOptions.PLAIN), model.noise(), vae, vae);
    }

    /** What every picture needs once its prompt is encoded: all but the text encoders and the VAE's encoder. */
    public List<Blueprint> drawingNetworks() {
        return Stream.concat(denoiser.networks().stream(), Stream.of(decoding.decoder()))
                .toList();
    }

    /** What a picture may need once its prompt is encoded. */
    public List<Blueprint> pictureNetworks() {
        return Stream.concat(drawingNetworks().stream(), encoding.encoder().stream())
                .toList();
    }

    public List<Blueprint> networks() {
        return Stream.concat(conditioner.networks().stream(), pictureNetworks().stream())
                .toList();
    }
}
