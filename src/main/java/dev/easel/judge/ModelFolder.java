package dev.easel.judge;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.weights.SafeTensors;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.support.TextFiles;
import java.io.IOException;
import java.nio.file.Path;

/** A model as transformers saves it. */
record ModelFolder(Path path, Weights weights, JsonNode config) {
    static ModelFolder open(Path path) {
        Path file = path.resolve("config.json");
        String problem = "it is not JSON";
        try {
            JsonNode config = Json.parse(TextFiles.read(file));
            if (config.isObject()) {
                return new ModelFolder(
                        path,
                        SafeTensors.open(path.resolve("model.safetensors")).weights(),
                        config);
            }
        } catch (IOException e) {
            problem = Text.reason(e);
        }
        throw EaselException.badInput(
                "bad_model",
                "%s cannot be read (%s). Delete it, and Easel downloads it again."
                        .formatted(Text.quote(file.toString()), problem));
    }
}
