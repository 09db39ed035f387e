package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.lora.Lora;
import dev.easel.diffusion.model.DenoiserOptions;
import dev.easel.diffusion.sampler.DiscreteNoise;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.sd.SdCheckpoint;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** @deprecated forwards to {@link SdCheckpoint} */
@Deprecated
public record Checkpoint(
        Weights text,
        TextEncoderGraph.Config textConfig,
        Weights unet,
        UnetGraph.Config unetConfig,
        Weights vae,
        VaeGraph.Config vaeConfig,
        NoiseLevels levels,
        boolean velocity,
        Optional<Path> tokenizer,
        Optional<SecondText> secondText)
        implements Model {
    public record SecondText(Weights weights, TextEncoderGraph.Config config) {}

    /** @param unmatched how many of the LoRA's tensors were not applied */
    public record WithLora(Checkpoint checkpoint, int unmatched) {}

    public Checkpoint(
            Weights text,
            TextEncoderGraph.Config textConfig,
            Weights unet,
            UnetGraph.Config unetConfig,
            Weights vae,
            VaeGraph.Config vaeConfig,
            NoiseLevels levels,
            boolean velocity,
            Optional<Path> tokenizer) {
        this(text, textConfig, unet, unetConfig, vae, vaeConfig, levels, velocity, tokenizer, Optional.empty());
    }

    static Checkpoint of(SdCheckpoint model) {
        return new Checkpoint(
                model.text().get(0).weights(),
                model.text().get(0).config(),
                model.unet().weights(),
                model.unet().config(),
                model.autoencoder().weights(),
                model.autoencoder().config(),
                model.noise().levels(),
                model.noise().velocity(),
                model.tokenizer(),
                model.text().stream()
                        .skip(1)
                        .findFirst()
                        .map(second -> new SecondText(second.weights(), second.config())));
    }

    public static Checkpoint open(Path path) {
        return of(SdCheckpoint.open(path));
    }

    @Override
    public SdCheckpoint current() {
        List<SdCheckpoint.Part<TextEncoderGraph.Config>> encoders =
                new ArrayList<>(List.of(new SdCheckpoint.Part<>(text, textConfig)));
        secondText.ifPresent(second -> encoders.add(new SdCheckpoint.Part<>(second.weights, second.config)));
        return new SdCheckpoint(
                encoders,
                new SdCheckpoint.Part<>(unet, unetConfig),
                new SdCheckpoint.Part<>(vae, vaeConfig),
                new DiscreteNoise(levels, velocity),
                tokenizer);
    }

    /** The VAE of an SD1.5-family checkpoint, or such a VAE in a file of its own. Empty for any other file. */
    public static Optional<Weights> vaeIn(Path file) {
        try {
            return Contents.of(SafeTensors.open(file).weights())
                    .family()
                    .filter(Family.SD1::sharesLatentsWith)
                    .map(any -> SdCheckpoint.vaeWeightsIn(file))
                    .filter(vae -> vae.has("decoder.conv_in.weight"));
        } catch (EaselException e) {
            return Optional.empty();
        }
    }

    public boolean hasVae() {
        return vae.hasUnder("decoder.");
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

    @Override
    public Optional<Blueprint> denoiserInEightBits() {
        return Optional.of(UnetGraph.inEightBits(unet, unetConfig));
    }

    @Override
    public Optional<Blueprint> shell() {
        return Optional.of(UnetGraph.shell(unet, unetConfig));
    }

    public Checkpoint withVae(Weights other) {
        return new Checkpoint(
                text, textConfig, unet, unetConfig, other, vaeConfig, levels, velocity, tokenizer, secondText);
    }

    /** Empty when the LoRA was made for another architecture. */
    public Optional<WithLora> with(Lora lora, double unetStrength, double textStrength) {
        return current()
                .withLora(lora, unetStrength, textStrength)
                .map(merged -> new WithLora(of((SdCheckpoint) merged.model()), merged.unmatched()));
    }
}
