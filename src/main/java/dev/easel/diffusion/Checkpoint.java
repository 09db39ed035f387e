package dev.easel.diffusion;

import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.Graph;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.TinyVaeGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.lora.Lora;
import dev.easel.diffusion.lora.Merge;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A model's safetensors, whatever their layout: tensors under diffusers' names, and what their shapes do not tell.
 * Opening one reads headers only.
 *
 * @param vae has no tensors when the file came without a VAE
 * @param secondText SDXL's larger text encoder
 */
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
    /** The UNet holds about this many tensors of its first level's size at once. */
    private static final int LIVE_TENSORS = 100;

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

    public static Checkpoint open(Path path) {
        Checkpoint checkpoint = Files.isDirectory(path) ? DiffusersFolder.open(path) : SingleFile.open(path);
        if (!checkpoint.inpaints()
                && checkpoint.unet.get("conv_in.weight").size(1) != StableDiffusion.LATENT_CHANNELS) {
            throw unsupported(path, "an upscaling, depth or pix2pix model");
        }
        return checkpoint;
    }

    /** The VAE of an SD1.5-family checkpoint, or such a VAE in a file of its own. Empty for any other file. */
    public static Optional<Weights> vaeIn(Path file) {
        try {
            Weights stored = SafeTensors.open(file).weights();
            Contents contents = Contents.of(stored);
            return contents.family()
                    .filter(Family.SD1::sharesLatentsWith)
                    .map(any -> contents.kind() == Contents.Kind.VAE ? TensorNames.vae(stored) : open(file).vae)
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
        return secondText.isPresent()
                ? Family.SDXL
                : Family.ofContext(UnetGraph.contextWidth(unet)).orElse(Family.SD1);
    }

    @Override
    public boolean inpaints() {
        return unet.get("conv_in.weight").size(1) == StableDiffusion.INPAINTING_CHANNELS;
    }

    @Override
    public int guidanceWidth() {
        return UnetGraph.guidanceWidth(unet);
    }

    @Override
    public int vocabularySize() {
        return text.get("embeddings.token_embedding.weight").size(0);
    }

    @Override
    public List<TextStage> textStages(int clipSkip) {
        int leftOut = Math.max(clipSkip, family() == Family.SD1 ? 1 : 2) - 1;
        if (secondText.isPresent()) {
            return List.of(
                    stage(TextEncoderGraph.raw(text, textConfig, leftOut, false), false),
                    stage(
                            TextEncoderGraph.raw(secondText.get().weights, secondText.get().config, leftOut, true),
                            true));
        }
        // SD2's encoder comes without its last layer.
        boolean sd2 = family() == Family.SD2;
        return List.of(stage(TextEncoderGraph.normalised(text, textConfig, sd2 ? leftOut - 1 : leftOut), sd2));
    }

    private static TextStage stage(Graph graph, boolean openClip) {
        return new TextStage(graph, TextEncoderGraph.STATES, openClip);
    }

    @Override
    public Blueprint denoiser() {
        return UnetGraph.controllable(unet, unetConfig);
    }

    @Override
    public Optional<Blueprint> denoiserInEightBits() {
        return Optional.of(UnetGraph.inEightBits(unet, unetConfig));
    }

    @Override
    public Optional<Blueprint> shell() {
        return Optional.of(UnetGraph.shell(unet, unetConfig));
    }

    @Override
    public long workingBytes(long cells) {
        return cells * unet.get("conv_in.weight").size(0) * LIVE_TENSORS * Float.BYTES;
    }

    @Override
    public Optional<Autoencoder> autoencoder() {
        return hasVae() ? Optional.of(Autoencoder.of(vae, vaeConfig)) : Optional.empty();
    }

    @Override
    public double latentScale() {
        return TinyVaeGraph.isIn(vae) ? family().latentScale() : vaeConfig.scale();
    }

    public Checkpoint withVae(Weights other) {
        return new Checkpoint(
                text, textConfig, unet, unetConfig, other, vaeConfig, levels, velocity, tokenizer, secondText);
    }

    /** Empty when the LoRA was made for another architecture. */
    public Optional<WithLora> with(Lora lora, double unetStrength, double textStrength) {
        Map<Lora.Target, Weights> networks = new EnumMap<>(Map.of(Lora.Target.UNET, unet, Lora.Target.TEXT, text));
        secondText.ifPresent(second -> networks.put(Lora.Target.SECOND_TEXT, second.weights));
        return Merge.of(networks, lora, unetStrength, textStrength)
                .map(merge -> new WithLora(
                        new Checkpoint(
                                merge.of(Lora.Target.TEXT),
                                textConfig,
                                merge.of(Lora.Target.UNET),
                                unetConfig,
                                vae,
                                vaeConfig,
                                levels,
                                velocity,
                                tokenizer,
                                secondText.map(
                                        second -> new SecondText(merge.of(Lora.Target.SECOND_TEXT), second.config))),
                        merge.unmatched()));
    }

    static EaselException unsupported(Path path, String what) {
        return Contents.refusal(String.valueOf(path.getFileName()), what);
    }
}
