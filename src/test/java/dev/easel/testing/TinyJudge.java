package dev.easel.testing;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.easel.base.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The embedded judge's models with one layer and random weights, under the published names. */
public final class TinyJudge {

    private static final int CLIP = 16;
    private static final int SIGLIP = 768;

    private TinyJudge() {}

    /** As wide as the published one. It reads every text as bytes. */
    public static Path writeSigLip(Path folder) throws IOException {
        UnknownFieldSet.Field.Builder pieces = UnknownFieldSet.Field.newBuilder();
        for (int number = 0; number < 258; number++) {
            // Its type: two are control pieces, and the rest bytes.
            pieces.addLengthDelimited(ByteString.copyFrom(new byte[] {3 << 3, (byte) (number < 2 ? 3 : 6)}));
        }
        TestFiles.write(
                folder.resolve("tokenizer.model"),
                UnknownFieldSet.newBuilder().addField(1, pieces.build()).build().toByteArray());
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        shapes.put("text_model.embeddings.token_embedding.weight", List.of(258, CLIP));
        shapes.put("text_model.embeddings.position_embedding.weight", List.of(64, CLIP));
        encoderLayer(shapes, "text_model");
        layer(shapes, "text_model.final_layer_norm", CLIP);
        layer(shapes, "text_model.head", SIGLIP, CLIP);
        layer(shapes, "vision_model.embeddings.patch_embedding", SIGLIP, 3, 16, 16);
        shapes.put("vision_model.embeddings.position_embedding.weight", List.of(196, SIGLIP));
        layer(shapes, "vision_model.post_layernorm", SIGLIP);
        shapes.put("vision_model.head.probe", List.of(1, 1, SIGLIP));
        shapes.put("vision_model.head.attention.in_proj_weight", List.of(3 * CLIP, SIGLIP));
        shapes.put("vision_model.head.attention.in_proj_bias", List.of(3 * CLIP));
        layer(shapes, "vision_model.head.attention.out_proj", SIGLIP, CLIP);
        layer(shapes, "vision_model.head.layernorm", SIGLIP);
        layer(shapes, "vision_model.head.mlp.fc1", CLIP, SIGLIP);
        layer(shapes, "vision_model.head.mlp.fc2", SIGLIP, CLIP);
        return write(folder, shapes);
    }

    public static Path writeClip(Path folder) throws IOException {
        int words = Json.parse(Files.readAllBytes(
                        TinyCheckpoint.writeVocabulary(folder).resolve("vocab.json")))
                .size();
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        shapes.put("text_model.embeddings.token_embedding.weight", List.of(words, CLIP));
        shapes.put("text_model.embeddings.position_embedding.weight", List.of(77, CLIP));
        shapes.put("vision_model.embeddings.class_embedding", List.of(CLIP));
        shapes.put("vision_model.embeddings.patch_embedding.weight", List.of(CLIP, 3, 32, 32));
        shapes.put("vision_model.embeddings.position_embedding.weight", List.of(50, CLIP));
        shapes.put("text_projection.weight", List.of(CLIP, CLIP));
        shapes.put("visual_projection.weight", List.of(CLIP, CLIP));
        List.of("text_model.final_layer_norm", "vision_model.pre_layrnorm", "vision_model.post_layernorm")
                .forEach(name -> layer(shapes, name, CLIP));
        encoderLayer(shapes, "text_model");
        encoderLayer(shapes, "vision_model");
        return write(folder, shapes);
    }

    private static void encoderLayer(Map<String, List<Integer>> shapes, String tower) {
        String path = tower + ".encoder.layers.0.";
        List.of("q", "k", "v", "out").forEach(name -> layer(shapes, path + "self_attn." + name + "_proj", CLIP, CLIP));
        List.of("mlp.fc1", "mlp.fc2").forEach(name -> layer(shapes, path + name, CLIP, CLIP));
        List.of("layer_norm1", "layer_norm2").forEach(name -> layer(shapes, path + name, CLIP));
    }

    private static Path write(Path folder, Map<String, List<Integer>> shapes) throws IOException {
        Map<String, Integer> tower = Map.of("num_attention_heads", 2);
        TinyCheckpoint.writeShapes(folder.resolve("model.safetensors"), shapes);
        Files.writeString(
                folder.resolve("config.json"), Json.write(Map.of("text_config", tower, "vision_config", tower)));
        return folder;
    }

    private static void layer(Map<String, List<Integer>> shapes, String name, Integer... shape) {
        shapes.put(name + ".weight", List.of(shape));
        shapes.put(name + ".bias", List.of(shape[0]));
    }
}
