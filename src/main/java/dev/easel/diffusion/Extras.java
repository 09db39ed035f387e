package dev.easel.diffusion;

import dev.easel.diffusion.pipeline.Edits;
import dev.easel.diffusion.pipeline.Pipeline;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;

/**
 * @param tile the side, in latent cells, of the pieces that the autoencoder works in
 * @deprecated the released form of {@link Edits}
 */
@Deprecated
public record Extras(
        Optional<Repainting> repainting, Optional<Steering> steering, Optional<SecondPass> secondPass, int tile) {
    public static final int WHOLE = Pipeline.WHOLE;
    public static final Extras NONE = new Extras(Optional.empty(), Optional.empty(), Optional.empty(), WHOLE);

    public record Steering(BufferedImage hint, double strength, double end) {}

    public record SecondPass(int width, int height, Upscaler upscaler, double strength) {}

    Edits current() {
        return new Edits(
                repainting.map(old -> new Edits.InitImage(old.picture(), old.mask(), old.strength())),
                steering.map(old -> new Edits.ControlHint(old.hint, old.strength, 0, old.end)).stream()
                        .toList(),
                secondPass.map(old -> new Edits.Hires(old.width, old.height, old.upscaler.current(), old.strength)),
                List.of());
    }
}
