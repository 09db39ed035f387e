package dev.easel.diffusion;

import dev.easel.diffusion.pipeline.HiresUpscaler;

/** @deprecated the released name of {@link HiresUpscaler} */
@Deprecated
public enum Upscaler {
    LATENT,
    LATENT_BICUBIC,
    LATENT_NEAREST,
    LANCZOS,
    NEAREST;

    public String label() {
        return current().label();
    }

    HiresUpscaler current() {
        return HiresUpscaler.valueOf(name());
    }
}
