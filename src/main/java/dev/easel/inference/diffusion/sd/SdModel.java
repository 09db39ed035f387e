package dev.easel.inference.diffusion.sd;

import dev.easel.inference.diffusion.model.Ability;
import dev.easel.inference.diffusion.model.Architecture;
import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.DiffusersFolder;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.LatentFormat;
import dev.easel.inference.diffusion.model.TextConditioner;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.sampler.DiscreteNoise;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Weights from which Easel builds the graphs, or someone's finished ONNX export. */
public sealed interface SdModel extends DiffusionModel permits SdCheckpoint, SdOnnxExport {
    int LATENT_CHANNELS = 4;

    /** The latent, a mask, and the latent of the picture around the mask. */
    int INPAINTING_CHANNELS = 9;

    Set<Integer> INPUT_CHANNELS = Set.of(LATENT_CHANNELS, INPAINTING_CHANNELS);

    SdVersion version();

    @Override
    DiscreteNoise noise();

    ClipVocabulary vocabulary();

    /** Whether the UNet also takes a mask and the picture around it. */
    boolean inpaints();

    /** The width of {@code timestep_cond}, by which a distilled model is told its guidance; 0 for other models. */
    int guidanceWidth();

    /** @param clipSkip which layer from the end is read, from 1. SD2 and SDXL never read later than the second */
    List<ClipConditioner.Encoder> textEncoders(int clipSkip);

    /** An estimate of the memory that the UNet needs beside its weights, for a latent of that many cells. */
    long workingBytes(long cells);

    /** What a full autoencoder's latents are multiplied by for this model. */
    double latentScale();

    static LatentFormat latents(double scale) {
        return LatentFormat.scaled(LATENT_CHANNELS, 0, scale);
    }

    @Override
    default Architecture architecture() {
        return version().architecture();
    }

    @Override
    default String preset() {
        if (guidanceWidth() == 0) {
            return architecture().id();
        }
        return version() == SdVersion.SDXL ? "sdxl-lcm-guided" : "lcm-guided";
    }

    /** Of SD2's models, only those that predict velocity were trained at 768. */
    @Override
    default Optional<Integer> nativeSide() {
        return version() == SdVersion.SD2 && !noise().velocity() ? Optional.of(512) : Optional.empty();
    }

    @Override
    default Set<Ability> abilities() {
        Set<Ability> abilities = EnumSet.of(Ability.LORA, Ability.CONTROLNET, Ability.CLIP_SKIP, Ability.TILING);
        abilities.removeAll(whyNot().keySet());
        if (guidanceWidth() == 0) {
            abilities.add(Ability.NEGATIVE_PROMPT);
        }
        return abilities;
    }

    @Override
    default void findCompanions(Companions companions) {
        if (vocabulary().own().isEmpty()) {
            companions.vocabulary(vocabulary());
        }
    }

    @Override
    default TextConditioner conditioner(Companions companions, int clipSkip) {
        return new ClipConditioner(textEncoders(clipSkip), companions.tokenizer(vocabulary()), version());
    }

    /** A VAE or TAESD in a file of its own, or the VAE of another checkpoint. */
    @Override
    default Vae vaeFrom(Path file) {
        return Vae.of(
                SdCheckpoint.vaeWeightsIn(file),
                Vae.groupsIn(DiffusersFolder.configBeside(file)),
                latents(latentScale()));
    }
}
