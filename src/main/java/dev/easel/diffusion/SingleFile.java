package dev.easel.diffusion;

import static dev.easel.support.Text.quote;

import dev.easel.diffusion.graph.TextEncoderGraph;
import dev.easel.diffusion.graph.UnetGraph;
import dev.easel.diffusion.graph.VaeGraph;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.TensorNames;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import dev.easel.support.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads a checkpoint in the LDM layout, the one that Forge, ComfyUI and CivitAI use. */
final class SingleFile {
    private static final int SD1_TEXT_WIDTH = 768;
    private static final int CLIP_HEAD_WIDTH = 64;

    private SingleFile() {}

    static Checkpoint open(Path path) {
        SafeTensors file = SafeTensors.open(path);
        Weights all = file.weights();
        Weights unet = all.under("model.diffusion_model.");
        if (UnetGraph.contextWidth(unet) != SD1_TEXT_WIDTH) {
            throw Checkpoint.unsupported(path, whatItIs(all, unet));
        }
        Weights text = all.under("cond_stage_model.transformer.");
        if (text.tensors().isEmpty()) {
            throw Checkpoint.unsupported(path, "a UNet without its text encoder");
        }
        return new Checkpoint(
                TensorNames.clip(text),
                new TextEncoderGraph.Config(SD1_TEXT_WIDTH / CLIP_HEAD_WIDTH, true),
                TensorNames.unetFromLdm(unet),
                new UnetGraph.Config(List.of(8), 32, 1e-5),
                TensorNames.vae(all.under(all.hasUnder("vae.") ? "vae." : "first_stage_model.")),
                new VaeGraph.Config(32, 0.18215),
                NoiseLevels.stableDiffusion(),
                predictsVelocity(path, file),
                Optional.empty());
    }

    private static boolean predictsVelocity(Path path, SafeTensors file) {
        if (file.weights().has("v_pred")
                || file.metadata().getOrDefault("modelspec.prediction_type", "").startsWith("v")) {
            return true;
        }
        Path config = path.resolveSibling(String.valueOf(path.getFileName()).replaceFirst("\\.[^.]*$", "") + ".yaml");
        try {
            return Files.isRegularFile(config)
                    && Pattern.compile("(?m)^\\s*parameterization:\\s*[\"']?v\\b")
                            .matcher(TextFiles.read(config))
                            .find();
        } catch (IOException e) {
            throw EaselException.badInput(
                    "bad_model",
                    "Could not read %s (%s). Check its permissions."
                            .formatted(quote(String.valueOf(config.getFileName())), Text.reason(e)));
        }
    }

    private static String whatItIs(Weights all, Weights unet) {
        if (all.tensors().keySet().stream().anyMatch(name -> name.contains("lora"))) {
            return "a LoRA, not a checkpoint";
        }
        if (all.hasUnder("double_blocks.") || unet.hasUnder("double_blocks.")) {
            return "a Flux model";
        }
        if (all.hasUnder("control_model.") || all.hasUnder("controlnet_")) {
            return "a ControlNet, not a checkpoint";
        }
        if (all.hasUnder("decoder.")) {
            return "a VAE, not a checkpoint";
        }
        return switch (UnetGraph.contextWidth(unet)) {
            case 1024 -> "an SD2 model";
            case 1280 -> "an SDXL refiner";
            case 2048 -> "an SDXL model";
            default ->
                all.hasUnder("down_blocks.")
                        ? "a UNet without its text encoder"
                        : "of a family that Easel does not know";
        };
    }
}
