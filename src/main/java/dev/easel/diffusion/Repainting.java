package dev.easel.diffusion;

import java.awt.image.BufferedImage;
import java.util.Optional;

/**
 * Where a run starts, if not from noise (Meng et al., "SDEdit", 2021).
 *
 * @param picture of the generation's size
 * @param mask of that size too, white where the picture may change
 * @param strength the share of the schedule that is run, from its end
 */
public record Repainting(BufferedImage picture, Optional<BufferedImage> mask, double strength) {}
