package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.model.DenoiserOptions;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.sd.SdModel;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** @deprecated forwards to {@link dev.easel.diffusion.sd.SdOnnxExport} */
@Deprecated
public final class OnnxExport implements Model {
    private final SdModel current;

    OnnxExport(SdModel current) {
        this.current = current;
    }

    @Override
    public SdModel current() {
        return current;
    }

    @Override
    public NoiseLevels levels() {
        return current.noise().levels();
    }

    @Override
    public boolean velocity() {
        return current.noise().velocity();
    }

    @Override
    public Optional<Path> tokenizer() {
        return current.vocabulary().own();
    }

    @Override
    public int sideUnit() {
        return current.sideUnit();
    }

    @Override
    public Family family() {
        return Family.of(current().version());
    }

    @Override
    public int vocabularySize() {
        return current().vocabulary().size();
    }

    @Override
    public boolean inpaints() {
        return current().inpaints();
    }

    @Override
    public int guidanceWidth() {
        return current().guidanceWidth();
    }

    @Override
    public List<TextStage> textStages(int clipSkip) {
        return current().textEncoders(clipSkip).stream()
                .map(encoder -> new TextStage(encoder.network(), encoder.states(), encoder.openClip()))
                .toList();
    }

    @Override
    public Blueprint denoiser() {
        return current().denoiser(DenoiserOptions.PLAIN).networks().get(0);
    }

    @Override
    public long workingBytes(long cells) {
        return current().workingBytes(cells);
    }

    @Override
    public Optional<Autoencoder> autoencoder() {
        return current().vae().map(Autoencoder::of);
    }

    @Override
    public double latentScale() {
        return current().latentScale();
    }
}
