package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.model.ModelFamilies;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.sd.SdCheckpoint;
import dev.easel.diffusion.sd.SdFamily;
import dev.easel.diffusion.sd.SdModel;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** @deprecated forwards to {@link SdModel}; {@link ModelFamilies#open} opens a model of any family */
@Deprecated
public sealed interface Model permits Checkpoint, OnnxExport {
    record TextStage(Blueprint network, String states, boolean openClip) {}

    static Model open(Path path) {
        SdModel model = new SdFamily().open(path);
        return model instanceof SdCheckpoint checkpoint ? Checkpoint.of(checkpoint) : new OnnxExport(model);
    }

    static boolean isFolder(Path folder) {
        return ModelFamilies.isModel(folder);
    }

    /** What this forwards to. */
    SdModel current();

    Family family();

    NoiseLevels levels();

    boolean velocity();

    Optional<Path> tokenizer();

    int vocabularySize();

    boolean inpaints();

    int guidanceWidth();

    default boolean embedsGuidance() {
        return guidanceWidth() > 0;
    }

    List<TextStage> textStages(int clipSkip);

    Blueprint denoiser();

    default Optional<Blueprint> denoiserInEightBits() {
        return Optional.empty();
    }

    default Optional<Blueprint> shell() {
        return Optional.empty();
    }

    default int sideUnit() {
        return StableDiffusion.CELL;
    }

    long workingBytes(long cells);

    Optional<Autoencoder> autoencoder();

    double latentScale();
}
