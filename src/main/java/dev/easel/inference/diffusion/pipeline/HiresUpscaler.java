package dev.easel.inference.diffusion.pipeline;

import dev.easel.base.picture.Resampling;

/** How a high-res pass enlarges the first result, under Forge's names. */
public enum HiresUpscaler {
    LATENT("Latent", true, Resampling.Filter.LINEAR),
    LATENT_BICUBIC("Latent (bicubic)", true, Resampling.Filter.CUBIC),
    LATENT_NEAREST("Latent (nearest)", true, Resampling.Filter.NEAREST),
    LANCZOS("Lanczos", false, Resampling.Filter.LANCZOS),
    NEAREST("Nearest", false, Resampling.Filter.NEAREST);

    private final String label;
    final boolean latent;
    final Resampling.Filter filter;

    HiresUpscaler(String label, boolean latent, Resampling.Filter filter) {
        this.label = label;
        this.latent = latent;
        this.filter = filter;
    }

    public String label() {
        return label;
    }
}
