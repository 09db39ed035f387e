package dev.easel.diffusion;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.Blueprint;
import dev.easel.diffusion.graph.OnnxFile;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.sampler.NoiseLevels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A folder of finished graphs, from diffusers' script or any generation of Optimum. Their weights cannot be changed. */
public final class OnnxExport implements Model {
    private static final int CLIP_VOCABULARY = 49_408;
    private static final Pattern LAYER_OUTPUT = Pattern.compile("hidden_states\\.\\d+");

    private final FolderConfig configs;
    private final NoiseLevels levels;
    private final boolean velocity;
    private final OnnxFile unet;
    private final List<TextStage> text;
    private final Family family;
    private final Autoencoder autoencoder;

    private OnnxExport(Path folder) {
        configs = new FolderConfig(folder);
        JsonNode scheduler = configs.optional("scheduler/scheduler_config.json");
        velocity = configs.velocity(scheduler);
        unet = graph("unet");
        if (unet.hasInput("text_embeds")) {
            family = Family.SDXL;
            text = List.of(lastButOne(graph("text_encoder"), false), lastButOne(graph("text_encoder_2"), true));
        } else {
            int context = configs.optional("text_encoder/config.json")
                    .path("hidden_size")
                    .asInt(unet.inputSide("encoder_hidden_states", 2));
            family = Family.ofContext(context).orElse(Family.SD1);
            text = List.of(new TextStage(graph("text_encoder"), TextEncoderGraph.STATES, family == Family.SD2));
        }
        levels = configs.levels(scheduler, family == Family.SDXL);
        OnnxFile decoder = graph("vae_decoder");
        // Only the tiny autoencoder has no norms.
        boolean tiny = !decoder.uses("InstanceNormalization") && !decoder.uses("GroupNormalization");
        autoencoder = new Autoencoder(
                decoder,
                Files.exists(fileOf(folder, "vae_encoder")) ? Optional.of(graph("vae_encoder")) : Optional.empty(),
                tiny ? 1 : latentScale(),
                configs.optional("vae_decoder/config.json")
                        .at("/block_out_channels/0")
                        .asInt(tiny ? 64 : 128));
    }

    /** Some repositories hold both forms of a model. The safetensors then win, since they take LoRAs. */
    static boolean isIn(Path folder) {
        return Files.exists(fileOf(folder, "unet"))
                && Stream.of("", ".fp16")
                        .noneMatch(variant -> Files.exists(
                                folder.resolve("unet/diffusion_pytorch_model" + variant + ".safetensors")));
    }

    static OnnxExport open(Path folder) {
        OnnxExport export = new OnnxExport(folder);
        if (!export.unet.hasInput("encoder_hidden_states") || !Set.of(0, 4, 9).contains(export.inputChannels())) {
            throw Checkpoint.unsupported(folder, "an export whose UNet takes inputs that Easel does not know");
        }
        return export;
    }

    private static Path fileOf(Path folder, String part) {
        Path flat = folder.resolve(part + ".onnx");
        return Files.exists(flat) ? flat : folder.resolve(part).resolve("model.onnx");
    }

    private OnnxFile graph(String part) {
        return OnnxFile.read(fileOf(configs.folder(), part));
    }

    private TextStage lastButOne(OnnxFile encoder, boolean openClip) {
        List<String> layers = encoder.outputs().stream()
                .filter(LAYER_OUTPUT.asMatchPredicate())
                .toList();
        if (layers.size() < 2) {
            throw Checkpoint.unsupported(
                    configs.folder(), "an SDXL export whose text encoders lack their `hidden_states` outputs");
        }
        return new TextStage(encoder, layers.get(layers.size() - 2), openClip);
    }

    private int inputChannels() {
        return configs.optional("unet/config.json").path("in_channels").asInt(unet.inputSide("sample", 1));
    }

    @Override
    public Family family() {
        return family;
    }

    @Override
    public NoiseLevels levels() {
        return levels;
    }

    @Override
    public boolean velocity() {
        return velocity;
    }

    @Override
    public Optional<Path> tokenizer() {
        return configs.tokenizer();
    }

    @Override
    public int vocabularySize() {
        return configs.optional("text_encoder/config.json").path("vocab_size").asInt(CLIP_VOCABULARY);
    }

    @Override
    public boolean inpaints() {
        return inputChannels() == StableDiffusion.INPAINTING_CHANNELS;
    }

    @Override
    public int guidanceWidth() {
        int stated = unet.inputSide("timestep_cond", 1);
        return stated > 0 || !unet.hasInput("timestep_cond")
                ? stated
                : configs.optional("unet/config.json")
                        .path("time_cond_proj_dim")
                        .asInt(256);
    }

    @Override
    public List<TextStage> textStages(int clipSkip) {
        return text;
    }

    @Override
    public Blueprint denoiser() {
        return unet;
    }

    /** An export was traced at a size that halves evenly at each level, and fails at any other. */
    @Override
    public int sideUnit() {
        return StableDiffusion.CELL * (family == Family.SDXL ? 4 : 8);
    }

    /** Exports spell attention out, and so hold a few matrices of every cell against every other, for each head. */
    @Override
    public long workingBytes(long cells) {
        long attending = family == Family.SDXL ? cells / 4 : cells;
        int width =
                configs.optional("unet/config.json").at("/block_out_channels/0").asInt(320);
        return Float.BYTES * (cells * width * 100 + 3 * 8 * attending * attending);
    }

    @Override
    public Optional<Autoencoder> autoencoder() {
        return Optional.of(autoencoder);
    }

    @Override
    public double latentScale() {
        JsonNode vae = configs.optional("vae_decoder/config.json");
        return vae.path("_class_name").asText().equals("AutoencoderTiny")
                ? family.latentScale()
                : vae.path("scaling_factor").asDouble(family.latentScale());
    }
}
