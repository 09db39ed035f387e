package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weight;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads a model in diffusers' layout. */
final class DiffusersFolder {
    /** Settings that change what a UNet computes without changing its tensors. */
    private static final Map<String, String> ASSUMED = Map.ofEntries(
            Map.entry("act_fn", "silu"),
            Map.entry("flip_sin_to_cos", "true"),
            Map.entry("freq_shift", "0"),
            Map.entry("downsample_padding", "1"),
            Map.entry("resnet_time_scale_shift", "default"),
            Map.entry("time_embedding_type", "positional"),
            Map.entry("center_input_sample", "false"),
            Map.entry("addition_embed_type", "text_time"),
            Map.entry("encoder_hid_dim", ""),
            Map.entry("class_embed_type", ""));

    private final Path folder;
    private final FolderConfig configs;

    private DiffusersFolder(Path folder) {
        this.folder = folder;
        configs = new FolderConfig(folder);
    }

    static Checkpoint open(Path folder) {
        return new DiffusersFolder(folder).read();
    }

    private Checkpoint read() {
        boolean sdxl = Files.exists(folder.resolve("text_encoder_2"));
        if (!Files.exists(folder.resolve("unet"))) {
            throw Checkpoint.unsupported(folder, "a model without a UNet, such as Flux or SD3");
        }
        if (sdxl && !Files.exists(folder.resolve("text_encoder"))) {
            throw Checkpoint.unsupported(folder, "an SDXL refiner");
        }
        JsonNode vae = configs.read("vae/config.json");
        JsonNode scheduler = configs.read("scheduler/scheduler_config.json");
        return new Checkpoint(
                TensorNames.clip(weights("text_encoder", "model")),
                textConfig("text_encoder"),
                weights("unet", "diffusion_pytorch_model"),
                unetConfig(),
                TensorNames.vae(weights("vae", "diffusion_pytorch_model")),
                new VaeGraph.Config(
                        vae.path("norm_num_groups").asInt(32),
                        vae.path("scaling_factor").asDouble(0.18215)),
                configs.levels(scheduler, sdxl),
                configs.velocity(scheduler),
                configs.tokenizer(),
                sdxl
                        ? Optional.of(new Checkpoint.SecondText(
                                TensorNames.clip(weights("text_encoder_2", "model")), textConfig("text_encoder_2")))
                        : Optional.empty());
    }

    private TextEncoderGraph.Config textConfig(String part) {
        JsonNode text = configs.read(part + "/config.json");
        return new TextEncoderGraph.Config(
                text.path("num_attention_heads").asInt(8),
                text.path("hidden_act").asText("quick_gelu").equals("quick_gelu"));
    }

    private UnetGraph.Config unetConfig() {
        JsonNode unet = configs.read("unet/config.json");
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
                unet.path("norm_eps").asDouble(1e-5),
                unet.path("addition_time_embed_dim").asInt(256));
    }

    private Weights weights(String part, String stem) {
        for (String variant : List.of("", ".fp16", ".bf16")) {
            Path whole = folder.resolve(part).resolve(stem + variant + ".safetensors");
            String index = part + "/" + stem + ".safetensors.index" + variant + ".json";
            // A large network is saved in shards, which an index lists.
            List<Path> files = Files.exists(whole)
                    ? List.of(whole)
                    : Json.items(configs.optional(index).path("weight_map"))
                            .map(JsonNode::asText)
                            .distinct()
                            .filter(name -> name.matches("[\\w.-]+"))
                            .map(whole::resolveSibling)
                            .toList();
            if (!files.isEmpty()) {
                Map<String, Weight> tensors = new LinkedHashMap<>();
                files.forEach(
                        file -> tensors.putAll(SafeTensors.open(file).weights().tensors()));
                return new Weights(folder.getFileName() + "/" + part, tensors);
            }
        }
        throw configs.broken(part + "/" + stem + ".safetensors", "is missing; pickled .bin weights are not loaded");
    }
}
