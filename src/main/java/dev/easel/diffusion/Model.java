package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.sampler.NoiseLevels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A model on disk: weights from which Easel builds the graphs, or someone's finished ONNX export. */
public sealed interface Model permits Checkpoint, OnnxExport {
    /** Reads headers only. Whatever cannot be drawn with is refused, and named for what it is. */
    static Model open(Path path) {
        return OnnxExport.isIn(path) ? OnnxExport.open(path) : Checkpoint.open(path);
    }

    /** Whether a folder is one model, as against a place where models are kept. */
    static boolean isFolder(Path folder) {
        return Files.exists(folder.resolve("model_index.json"))
                || Files.exists(folder.resolve("unet/config.json"))
                || OnnxExport.isIn(folder);
    }

    Family family();

    NoiseLevels levels();

    /** Whether the UNet predicts velocity, not noise. */
    boolean velocity();

    /** The folder of the model's own vocabulary; single files have none. */
    Optional<Path> tokenizer();

    int vocabularySize();

    /** Whether the UNet also takes a mask and the picture around it. */
    boolean inpaints();

    /** The width of {@code timestep_cond}, by which a distilled model is told its guidance; 0 for other models. */
    int guidanceWidth();

    /** A model that takes its guidance as an input has no negative pass. */
    default boolean embedsGuidance() {
        return guidanceWidth() > 0;
    }

    /** @param clipSkip which layer from the end is read, from 1. SD2 and SDXL never read later than the second */
    List<TextStage> textStages(int clipSkip);

    Blueprint denoiser();

    /** The denoiser with most products in 8-bit integers. */
    default Optional<Blueprint> denoiserInEightBits() {
        return Optional.empty();
    }

    /** The denoiser's outermost layers alone, which run on its deep features from an earlier step. */
    default Optional<Blueprint> shell() {
        return Optional.empty();
    }

    /** What a picture's sides must be multiples of. */
    default int sideUnit() {
        return StableDiffusion.CELL;
    }

    /** An estimate of the memory that the denoiser needs beside its weights, for a latent of that many cells. */
    long workingBytes(long cells);

    /** Empty when the file came without one. */
    Optional<Autoencoder> autoencoder();

    /** What a full autoencoder's latents are multiplied by for this model. */
    double latentScale();

    /**
     * A text encoder.
     *
     * @param states the output that the UNet attends to
     * @param openClip whether its windows are padded with zeros
     */
    record TextStage(Blueprint network, String states, boolean openClip) {}
}
