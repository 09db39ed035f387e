package dev.easel.inference.drawing;

import dev.easel.inference.diffusion.model.DenoiserOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The files that one picture is drawn with.
 *
 * @param name the model's, for the person waiting
 * @param textEncoder for a model that lacks its own, and likewise the vocabulary
 * @param vae in place of the model's own
 * @param tinyVae the small decoder of fast mode
 * @param embeddings by the name that the prompts use
 */
public record ModelSpec(
        String name,
        Path model,
        Optional<Path> textEncoder,
        Optional<Path> vocabulary,
        Optional<Path> vae,
        Optional<Path> tinyVae,
        List<LoraFile> loras,
        List<DenoiserOptions.ControlNet> controlNets,
        Map<String, Path> embeddings,
        int clipSkip,
        boolean tiling) {
    /** @param name as it was typed */
    public record LoraFile(String name, Path file, double denoiserStrength, double textStrength) {}
}
