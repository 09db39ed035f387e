package dev.easel.diffusion;

import java.awt.image.BufferedImage;
import java.util.Optional;

/** @deprecated the released name of {@link dev.easel.diffusion.pipeline.Edits.InitImage} */
@Deprecated
public record Repainting(BufferedImage picture, Optional<BufferedImage> mask, double strength) {}
