package dev.easel.diffusion;

import dev.easel.diffusion.pipeline.Psnr;
import java.awt.image.BufferedImage;

/** @deprecated forwards to {@link Psnr} */
@Deprecated
public final class Likeness {
    private Likeness() {}

    public static double psnr(BufferedImage first, BufferedImage second) {
        return Psnr.between(first, second);
    }
}
