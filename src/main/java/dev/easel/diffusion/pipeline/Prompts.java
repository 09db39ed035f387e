package dev.easel.diffusion.pipeline;

import dev.easel.diffusion.model.DenoisingNetwork;

/** @param guidance at 1 or below there is no negative pass, and {@code negative} has no effect */
public record Prompts(String positive, String negative, double guidance) {
    public boolean hasNegativePass(DenoisingNetwork denoiser) {
        return guidance > 1 && !denoiser.embedsGuidance();
    }
}
