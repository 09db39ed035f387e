package dev.easel.diffusion;

import dev.easel.diffusion.graph.Network;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.Tensor;
import dev.easel.diffusion.sampler.Vectors;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import java.util.Arrays;
import java.util.Map;

/** An assembly's autoencoder at work, in tiles where the picture is larger than one. */
record Codec(Assembly assembly, Networks networks, int tile, Cancellation cancellation) {
    Tensor decode(Tensor latent) {
        Network decoder = networks.get(assembly.decoding().decoder(), cancellation);
        return Planes.tiled(
                latent.with(Vectors.scaled(1 / assembly.decoding().scale(), latent.values())),
                tile,
                1,
                StableDiffusion.CELL,
                piece -> decoder.runOnce(Map.of("latent_sample", piece), cancellation));
    }

    /** The mean of the posterior, which comes first in every kind of encoder's output. */
    Tensor encode(Tensor picture) {
        Network encoder = networks.get(
                assembly.encoding()
                        .encoder()
                        .orElseThrow(
                                () -> EaselException.badInput(
                                        "no_vae",
                                        "This model's VAE has no encoder, so it cannot start from a picture. Name a whole VAE with `vae=`.")),
                cancellation);
        Tensor parameters = Planes.tiled(
                picture,
                tile,
                StableDiffusion.CELL,
                1,
                piece -> encoder.runOnce(Map.of("sample", piece), cancellation));
        int channels = StableDiffusion.LATENT_CHANNELS;
        float[] mean = Arrays.copyOf(parameters.values(), channels * parameters.size(2) * parameters.size(3));
        return new Tensor(
                Vectors.scaled(assembly.encoding().scale(), mean), 1, channels, parameters.size(2), parameters.size(3));
    }
}
