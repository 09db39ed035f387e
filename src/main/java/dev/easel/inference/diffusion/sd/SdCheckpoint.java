package dev.easel.inference.diffusion.sd;

import dev.easel.inference.diffusion.lora.Lora;
import dev.easel.inference.diffusion.lora.Merge;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.DenoisingNetwork;
import dev.easel.inference.diffusion.model.LatentFormat;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelInfo;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.network.TextEncoderGraph;
import dev.easel.inference.diffusion.network.TinyVaeGraph;
import dev.easel.inference.diffusion.network.UnetGraph;
import dev.easel.inference.diffusion.network.VaeGraph;
import dev.easel.inference.diffusion.sampler.DiscreteNoise;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Rounding;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.TensorNames;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.Weights;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A model's safetensors, whatever their layout: tensors under diffusers' names, and what their shapes do not tell.
 *
 * @param text one encoder, or SDXL's two
 * @param autoencoder has no tensors when the file came without a VAE
 * @param tokenizer the folder of the model's own vocabulary; single files have none
 */
public record SdCheckpoint(
        List<Part<TextEncoderGraph.Config>> text,
        Part<UnetGraph.Config> unet,
        Part<VaeGraph.Config> autoencoder,
        DiscreteNoise noise,
        Optional<Path> tokenizer)
        implements SdModel {
    static final String OTHER_INPUTS = "an upscaling, depth or pix2pix model";

    /** The UNet holds about this many tensors of its first level's size at once. */
    private static final int LIVE_TENSORS = 100;

    private static final List<Lora.Target> TEXT_TARGETS = List.of(Lora.Target.TEXT, Lora.Target.SECOND_TEXT);

    public record Part<C>(Weights weights, C config) {
        Part<C> with(Weights others) {
            return new Part<>(others, config);
        }
    }

    public static SdCheckpoint open(Path path) {
        SdCheckpoint checkpoint = Files.isDirectory(path) ? SdFolder.open(path) : SingleFile.open(path);
        if (!INPUT_CHANNELS.contains(checkpoint.firstLayer().size(1))) {
            throw ModelFamilies.unsupported(path, OTHER_INPUTS);
        }
        return checkpoint;
    }

    /** Of a lone VAE or of a checkpoint, under diffusers' names. */
    public static Weights vaeWeightsIn(Path file) {
        Weights stored = SafeTensors.open(file).weights();
        ModelInfo info = ModelFamilies.identify(stored);
        if (info.kind() == ModelKind.CHECKPOINT) {
            return open(file).autoencoder.weights;
        }
        info.require(ModelKind.VAE, stored.source());
        return TensorNames.vae(stored);
    }

    @Override
    public SdVersion version() {
        return text.size() > 1
                ? SdVersion.SDXL
                : SdVersion.ofContext(UnetGraph.contextWidth(unet.weights)).orElse(SdVersion.SD1);
    }

    @Override
    public int sideUnit() {
        return LatentFormat.VAE_CELL;
    }

    @Override
    public boolean inpaints() {
        return firstLayer().size(1) == INPAINTING_CHANNELS;
    }

    @Override
    public int guidanceWidth() {
        return UnetGraph.guidanceWidth(unet.weights);
    }

    @Override
    public ClipVocabulary vocabulary() {
        return new ClipVocabulary(
                tokenizer,
                text.get(0).weights.get("embeddings.token_embedding.weight").size(0));
    }

    @Override
    public List<ClipConditioner.Encoder> textEncoders(int clipSkip) {
        Part<TextEncoderGraph.Config> first = text.get(0);
        // SD2 and SDXL read the last layer but one, and SD2's encoder comes without its last.
        int skipped = Math.max(clipSkip, version() == SdVersion.SD1 ? 1 : 2) - 1;
        return switch (version()) {
            case SD1 -> List.of(encoder(TextEncoderGraph.normalised(first.weights, first.config, skipped), false));
            case SD2 -> List.of(encoder(TextEncoderGraph.normalised(first.weights, first.config, skipped - 1), true));
            case SDXL ->
                List.of(
                        encoder(TextEncoderGraph.raw(first.weights, first.config, skipped, false), false),
                        encoder(TextEncoderGraph.raw(text.get(1).weights, text.get(1).config, skipped, true), true));
        };
    }

    private static ClipConditioner.Encoder encoder(Graph graph, boolean openClip) {
        return new ClipConditioner.Encoder(graph, TextEncoderGraph.STATES, openClip);
    }

    @Override
    public DenoisingNetwork denoiser(DenoiserOptions options) {
        UnaryOperator<Blueprint> shaped = network ->
                options.tiling() ? network.with(Graph.Variation.CIRCULAR).orElseThrow() : network;
        List<ControlNets.Steering> controlNets = options.controlNets().stream()
                .map(wanted -> ControlNets.open(wanted, this))
                .map(found -> new ControlNets.Steering(shaped.apply(found.network()), found.constants()))
                .toList();
        Optional<Rounding> rounding = options.precision().eightBits();
        // A ControlNet steers the very layers whose features would be reused.
        boolean reuses = options.reuseFeatures() && controlNets.isEmpty();
        return new UnetDenoiser(
                this,
                shaped.apply(rounding.map(layers -> UnetGraph.inEightBits(unet.weights, unet.config, layers))
                        .orElseGet(() -> UnetGraph.controllable(unet.weights, unet.config))),
                reuses ? Optional.of(shaped.apply(UnetGraph.shell(unet.weights, unet.config))) : Optional.empty(),
                controlNets,
                rounding.isPresent());
    }

    @Override
    public List<Integer> embeddingWidths() {
        return text.stream()
                .map(encoder ->
                        encoder.weights.get("embeddings.token_embedding.weight").size(1))
                .toList();
    }

    @Override
    public long workingBytes(long cells) {
        return cells * firstLayer().size(0) * LIVE_TENSORS * Float.BYTES;
    }

    @Override
    public Optional<Vae> vae() {
        return Optional.of(autoencoder.weights)
                .filter(weights -> weights.hasUnder("decoder."))
                .map(weights -> Vae.of(weights, autoencoder.config.groups(), SdModel.latents(latentScale())));
    }

    @Override
    public double latentScale() {
        return TinyVaeGraph.isIn(autoencoder.weights) ? version().latentScale() : autoencoder.config.scale();
    }

    @Override
    public Optional<WithLora> withLora(Lora lora, double denoiserStrength, double textStrength) {
        Map<Lora.Target, Weights> networks = new EnumMap<>(Map.of(Lora.Target.UNET, unet.weights));
        IntStream.range(0, text.size())
                .forEach(index -> networks.put(TEXT_TARGETS.get(index), text.get(index).weights));
        return Merge.of(networks, lora, denoiserStrength, textStrength)
                .map(merge -> new WithLora(with(merge), merge.unmatched()));
    }

    private SdCheckpoint with(Merge merge) {
        return new SdCheckpoint(
                IntStream.range(0, text.size())
                        .mapToObj(index -> text.get(index).with(merge.of(TEXT_TARGETS.get(index))))
                        .toList(),
                unet.with(merge.of(Lora.Target.UNET)),
                autoencoder,
                noise,
                tokenizer);
    }

    private Weight firstLayer() {
        return unet.weights.get("conv_in.weight");
    }
}
