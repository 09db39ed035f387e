package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.TinyVaeGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import java.nio.file.Path;
import java.util.Optional;

/**
 * The networks between pictures and latents.
 *
 * @param encoder empty for a file that has only the decoder
 * @param scale what latents are multiplied by before the UNet sees them
 * @param width the channels that the networks hold at the picture's full size
 */
public record Autoencoder(Blueprint decoder, Optional<Blueprint> encoder, double scale, int width) {
    /** The decoder's last level holds about this many tensors of its own width, at the picture's full size. */
    private static final int LIVE_TENSORS = 12;

    private static final int TINY_WIDTH = 64;

    static Autoencoder of(Weights weights, VaeGraph.Config config) {
        Optional<Weights> withEncoder = Optional.of(weights).filter(all -> all.hasUnder("encoder."));
        return TinyVaeGraph.isIn(weights)
                ? new Autoencoder(TinyVaeGraph.decoder(weights), withEncoder.map(TinyVaeGraph::encoder), 1, TINY_WIDTH)
                : new Autoencoder(
                        VaeGraph.decoder(weights, config),
                        withEncoder.map(all -> VaeGraph.encoder(all, config)),
                        config.scale(),
                        weights.get("decoder.conv_norm_out.weight").size(0));
    }

    /** A VAE or TAESD in a file of its own, or the VAE of another checkpoint, to serve in place of the model's. */
    public static Autoencoder open(Path file, Model model) {
        Weights stored = SafeTensors.open(file).weights();
        Contents contents = Contents.of(stored);
        Weights weights = contents.kind() == Contents.Kind.CHECKPOINT
                ? Checkpoint.open(file).vae()
                : TensorNames.vae(stored);
        if (contents.kind() != Contents.Kind.CHECKPOINT) {
            contents.require(Contents.Kind.VAE, stored.source());
        }
        int groups = FolderConfig.beside(file).path("norm_num_groups").asInt(32);
        return of(weights, new VaeGraph.Config(groups, model.latentScale()));
    }

    /** Whether it is one of Stable Diffusion's own, for which TAESD can stand in. */
    public boolean isFullSize() {
        return width > TINY_WIDTH;
    }

    public long workingBytes(long cells) {
        return cells * StableDiffusion.CELL * StableDiffusion.CELL * LIVE_TENSORS * width * Float.BYTES;
    }
}
