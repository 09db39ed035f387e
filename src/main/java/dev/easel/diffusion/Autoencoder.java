package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.model.Vae;
import dev.easel.diffusion.sd.SdModel;
import java.nio.file.Path;
import java.util.Optional;

/** @deprecated forwards to {@link Vae} */
@Deprecated
public record Autoencoder(Blueprint decoder, Optional<Blueprint> encoder, double scale, int width) {
    static Autoencoder of(Vae vae) {
        return new Autoencoder(vae.decoder(), vae.encoder(), vae.latents().scale(0), vae.width());
    }

    public static Autoencoder open(Path file, Model model) {
        return of(model.current().vaeFrom(file));
    }

    public boolean isFullSize() {
        return current().isFullSize();
    }

    public long workingBytes(long cells) {
        return current().workingBytes(cells * StableDiffusion.CELL * StableDiffusion.CELL);
    }

    Vae current() {
        return new Vae(decoder, encoder, SdModel.latents(scale), width);
    }
}
