package dev.easel.diffusion.sampler;

/** Estimates the clean latent from {@code x = clean + sigma * noise} (Karras et al., 2022). */
public interface Denoiser {
    float[] denoise(float[] x, double sigma);
}
