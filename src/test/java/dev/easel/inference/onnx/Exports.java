package dev.easel.inference.onnx;

import dev.easel.inference.weights.Weight;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Writes small ONNX folders without Python, with the interface of an old export: 32-bit tokens, a whole-number timestep,
 * and an encoder that adds noise. OptimumPeerIT holds the engine to the real exporters.
 */
public final class Exports {
    private static final int INT32 = 6;

    private Exports() {}

    /** The UNet's prediction is its input times the mean of the text's states, so that the prompt counts. */
    public static Path write(Path folder, String unetOperator) throws IOException {
        Graph text = new Graph();
        String ids = text.op("Cast", Map.of("to", Onnx.FLOAT), text.input("input_ids", INT32, "batch", 77));
        text.output("last_hidden_state", text.op("Sin", text.op("Unsqueeze", ids, text.integers(2))));

        Graph unet = new Graph();
        String mean = unet.op("ReduceMean", unet.input("encoder_hidden_states", Onnx.FLOAT, "batch", 77, "width"));
        String time =
                unet.op("Sign", unet.op("Cast", Map.of("to", Onnx.FLOAT), unet.input("timestep", Onnx.INT64, "steps")));
        String sample = unet.input("sample", Onnx.FLOAT, "batch", 4, "height", "width2");
        String one = unet.weight(new Weight.Derived(List.of(1), "", () -> new float[] {1}));
        unet.output(
                "out_sample",
                unet.op("Mul", unet.op(unetOperator, unet.op("Mul", sample, one)), unet.op("Mul", mean, time)));

        Graph decoder = new Graph();
        String latent = decoder.input("latent_sample", Onnx.FLOAT, "batch", 4, "height", "width");
        String colours = decoder.op("Gather", Map.of("axis", 1), decoder.op("Sin", latent), decoder.integers(0, 1, 2));
        decoder.output("sample", decoder.op("Resize", colours, "", decoder.floats(1, 1, 8, 8)));

        Graph encoder = new Graph();
        String picture = encoder.input("sample", Onnx.FLOAT, "batch", 3, "height", "width");
        String small =
                encoder.op("AveragePool", Map.of("kernel_shape", List.of(8, 8), "strides", List.of(8, 8)), picture);
        String channels = encoder.op("Gather", Map.of("axis", 1), small, encoder.integers(0, 1, 2, 0));
        encoder.output("latent_sample", encoder.op("Add", channels, encoder.op("RandomNormalLike", channels)));

        for (Map.Entry<String, Graph> part : Map.of(
                        "text_encoder", text, "unet", unet, "vae_decoder", decoder, "vae_encoder", encoder)
                .entrySet()) {
            TestFiles.write(
                    folder.resolve(part.getKey()).resolve("model.onnx"),
                    part.getValue().model().toBytes(file -> "weights.pb"));
        }
        Files.write(folder.resolve("unet/weights.pb"), HexFormat.of().parseHex("0000803f"));
        TinyCheckpoint.writeVocabulary(folder.resolve("tokenizer"));
        return folder;
    }
}
