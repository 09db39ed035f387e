package dev.easel.diffusion;

import static dev.easel.support.Text.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.easel.diffusion.sampler.NoiseLevels;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** The JSON files of a model in diffusers' layout. A field that one omits has diffusers' default. */
record FolderConfig(Path folder) {
    /** The settings of a network that is kept alone in a folder, or a missing node. */
    static JsonNode beside(Path weights) {
        Path folder = requireNonNull(weights.toAbsolutePath().getParent());
        return String.valueOf(weights.getFileName()).startsWith("diffusion_pytorch_model")
                ? new FolderConfig(folder).optional("config.json")
                : MissingNode.getInstance();
    }

    JsonNode optional(String name) {
        return Files.exists(folder.resolve(name)) ? read(name) : MissingNode.getInstance();
    }

    JsonNode read(String name) {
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

    Optional<Path> tokenizer() {
        return Optional.of(folder.resolve("tokenizer")).filter(ClipTokenizer::isIn);
    }

    boolean velocity(JsonNode scheduler) {
        String prediction = scheduler.path("prediction_type").asText("epsilon");
        if (!prediction.equals("epsilon") && !prediction.equals("v_prediction")) {
            throw Checkpoint.unsupported(folder, "a model that predicts " + quote(prediction));
        }
        return prediction.equals("v_prediction");
    }

    NoiseLevels levels(JsonNode scheduler, boolean sdxl) {
        String curve = scheduler.path("beta_schedule").asText("linear");
        int count = scheduler.path("num_train_timesteps").asInt(1000);
        if (!curve.endsWith("linear")
                || scheduler.path("_class_name").asText().matches("(EDM|Flow).*")
                || count < 2
                || count > 100_000) {
            throw Checkpoint.unsupported(folder, "a model with an unusual noise schedule");
        }
        double[] betas = scheduler.path("trained_betas").size() > 1
                ? Json.items(scheduler.path("trained_betas"))
                        .mapToDouble(JsonNode::asDouble)
                        .toArray()
                : NoiseLevels.betas(
                        scheduler.path("beta_start").asDouble(0.0001),
                        scheduler.path("beta_end").asDouble(0.02),
                        count,
                        curve.equals("linear") ? 1 : 2);
        NoiseLevels.Spacing spacing = switch (scheduler.path("timestep_spacing").asText()) {
            case "leading" -> NoiseLevels.Spacing.LEADING;
            case "trailing" -> NoiseLevels.Spacing.TRAILING;
            default -> NoiseLevels.Spacing.LINSPACE;
        };
        NoiseLevels stated = scheduler.isMissingNode()
                ? NoiseLevels.stableDiffusion()
                : new NoiseLevels(betas, spacing, scheduler.path("steps_offset").asInt(0));
        NoiseLevels levels =
                scheduler.path("rescale_betas_zero_snr").asBoolean() ? stated.withZeroTerminalSnr() : stated;
        return sdxl ? levels.forSdxl() : levels;
    }

    EaselException broken(String file, String problem) {
        return EaselException.badInput(
                "bad_model",
                "In the model %s, %s %s. Download that file again."
                        .formatted(quote(String.valueOf(folder.getFileName())), quote(file), problem));
    }
}
