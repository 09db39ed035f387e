package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads a model in diffusers' layout. A field that a config file omits has diffusers' default. */
final class DiffusersFolder {
    /** Settings that change what a UNet computes without changing its tensors. */
    private static final Map<String, String> ASSUMED = Map.of(
            "act_fn",
            "silu",
            "flip_sin_to_cos",
            "true",
            "freq_shift",
            "0",
            "downsample_padding",
            "1",
            "resnet_time_scale_shift",
            "default",
            "time_embedding_type",
            "positional",
            "center_input_sample",
            "false",
            "addition_embed_type",
            "",
            "class_embed_type",
            "");

    private final Path folder;

    private DiffusersFolder(Path folder) {
        this.folder = folder;
    }

    static Checkpoint open(Path folder) {
        return new DiffusersFolder(folder).read();
    }

    private Checkpoint read() {
        if (Files.exists(folder.resolve("text_encoder_2")) || !Files.exists(folder.resolve("unet"))) {
            throw Checkpoint.unsupported(folder, "a model of SDXL or another family");
        }
        JsonNode text = config("text_encoder/config.json");
        JsonNode vae = config("vae/config.json");
        JsonNode scheduler = config("scheduler/scheduler_config.json");
        if (vae.path("_class_name").asText().equals("AutoencoderTiny")) {
            throw Checkpoint.unsupported(folder, "a model with a tiny autoencoder");
        }
        if (text.path("hidden_size").asInt() == 1024) {
            throw Checkpoint.unsupported(folder, "an SD2 model");
        }
        String prediction = scheduler.path("prediction_type").asText("epsilon");
        if (!prediction.equals("epsilon") && !prediction.equals("v_prediction")) {
            throw Checkpoint.unsupported(folder, "a model that predicts " + quote(prediction));
        }
        return new Checkpoint(
                TensorNames.clip(weights("text_encoder", "model")),
                new TextEncoderGraph.Config(
                        text.path("num_attention_heads").asInt(8),
                        text.path("hidden_act").asText("quick_gelu").equals("quick_gelu")),
                weights("unet", "diffusion_pytorch_model"),
                unetConfig(),
                TensorNames.vae(weights("vae", "diffusion_pytorch_model")),
                new VaeGraph.Config(
                        vae.path("norm_num_groups").asInt(32),
                        vae.path("scaling_factor").asDouble(0.18215)),
                levels(scheduler),
                prediction.equals("v_prediction"),
                Optional.of(folder.resolve("tokenizer")).filter(ClipTokenizer::isIn));
    }

    private UnetGraph.Config unetConfig() {
        JsonNode unet = config("unet/config.json");
        ASSUMED.forEach((field, assumed) -> {
            if (!unet.path(field).asText(assumed).equals(assumed) && unet.has(field)) {
                throw Checkpoint.unsupported(
                        folder, "a model whose UNet sets " + quote(field + "=" + unet.path(field)));
            }
        });
        // Despite its name, attention_head_dim holds the number of heads.
        JsonNode heads =
                unet.path(unet.hasNonNull("num_attention_heads") ? "num_attention_heads" : "attention_head_dim");
        return new UnetGraph.Config(
                heads.isArray() && !heads.isEmpty()
                        ? Json.items(heads).map(JsonNode::asInt).toList()
                        : List.of(heads.asInt(8)),
                unet.path("norm_num_groups").asInt(32),
                unet.path("norm_eps").asDouble(1e-5));
    }

    private NoiseLevels levels(JsonNode scheduler) {
        String curve = scheduler.path("beta_schedule").asText("linear");
        if (!curve.endsWith("linear")
                || scheduler.path("rescale_betas_zero_snr").asBoolean()) {
            throw Checkpoint.unsupported(folder, "a model with an unusual noise schedule");
        }
        double[] betas = scheduler.path("trained_betas").isArray()
                ? Json.items(scheduler.path("trained_betas"))
                        .mapToDouble(JsonNode::asDouble)
                        .toArray()
                : NoiseLevels.betas(
                        scheduler.path("beta_start").asDouble(0.0001),
                        scheduler.path("beta_end").asDouble(0.02),
                        scheduler.path("num_train_timesteps").asInt(1000),
                        curve.equals("linear") ? 1 : 2);
        NoiseLevels.Spacing spacing = switch (scheduler.path("timestep_spacing").asText()) {
            case "leading" -> NoiseLevels.Spacing.LEADING;
            case "trailing" -> NoiseLevels.Spacing.TRAILING;
            default -> NoiseLevels.Spacing.LINSPACE;
        };
        return new NoiseLevels(betas, spacing, scheduler.path("steps_offset").asInt(0));
    }

    private Weights weights(String part, String stem) {
        for (String variant : List.of("", ".fp16", ".bf16")) {
            Path file = folder.resolve(part).resolve(stem + variant + ".safetensors");
            if (Files.exists(file)) {
                return new Weights(
                        folder.getFileName() + "/" + part,
                        SafeTensors.open(file).weights().tensors());
            }
        }
        throw broken(part + "/" + stem + ".safetensors", "is missing; pickled .bin weights are not loaded");
    }

    private JsonNode config(String name) {
        try {
            // Python writes -Infinity into some scheduler files.
            JsonNode config = Json.MAPPER
                    .reader()
                    .with(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
                    .readTree(TextFiles.read(folder.resolve(name)));
            if (!config.isObject()) {
                throw broken(name, "is not a JSON object");
            }
            return config;
        } catch (IOException e) {
            throw broken(name, e instanceof NoSuchFileException ? "is missing" : "is not readable JSON");
        }
    }

    private EaselException broken(String file, String problem) {
        return EaselException.badInput(
                "bad_model",
                "In the model %s, %s %s. Download that file again."
                        .formatted(quote(String.valueOf(folder.getFileName())), quote(file), problem));
    }
}
