package dev.easel.inference.vision.judge;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.base.TextFiles;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.Weights;
import java.io.IOException;
import java.nio.file.Path;

/** A model as transformers saves it. */
record TransformersFolder(Path path, Weights weights, JsonNode config) {
    static TransformersFolder around(Path weights) {
        Path path = weights.resolveSibling("");
        Path file = path.resolve("config.json");
        String problem = "it is not JSON";
        try {
            JsonNode config = Json.parse(TextFiles.read(file));
            if (config.isObject()) {
                return new TransformersFolder(path, SafeTensors.open(weights).weights(), config);
            }
        } catch (IOException e) {
            problem = Text.reason(e);
        }
        throw unreadable(file, problem);
    }

    static EaselException unreadable(Path file, String problem) {
        return EaselException.badInput(
                "bad_model",
                "%s cannot be read (%s). Delete it, and Easel downloads it again."
                        .formatted(Text.quote(file.toString()), problem));
    }
}
