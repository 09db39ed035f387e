package dev.easel.testing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;

/** A ViT of one layer under timm's names, whose first class is a picture that is mostly pure red. */
public final class TinyClassifier {
    private static final int WIDTH = 4;

    private final ObjectNode header = Json.object();
    private final ByteBuffer data = ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN);

    private TinyClassifier() {}

    public static Path write(Path file) throws IOException {
        TinyClassifier model = new TinyClassifier();
        model.fill();
        byte[] bytes = new byte[model.data.flip().remaining()];
        model.data.get(bytes);
        return TinyCheckpoint.writeRaw(file, model.header.toString(), bytes);
    }

    /** A patch is one pixel, and its first channel is positive if that is red. Attention gives the class token their mean. */
    private void fill() {
        double[] redness = {1, -1, -1, -1, 1, 1, 0, 0, 0, 0, 0, 0};
        double[] offsets = {-2, 2, 1, -1};
        put("cls_token", at -> 0, 1, 1, WIDTH);
        put("pos_embed", at -> 0, 1, 17, WIDTH);
        put("patch_embed.proj.weight", at -> redness[at], WIDTH, 3, 1, 1);
        put("patch_embed.proj.bias", at -> offsets[at], WIDTH);
        for (String norm : List.of("blocks.0.norm1", "blocks.0.norm2", "norm")) {
            layer(norm, at -> 1, WIDTH);
        }
        layer("blocks.0.attn.qkv", at -> at / WIDTH == 2 * WIDTH + at % WIDTH ? 1 : 0, 3 * WIDTH, WIDTH);
        layer("blocks.0.attn.proj", at -> at / WIDTH == at % WIDTH ? 1 : 0, WIDTH, WIDTH);
        layer("blocks.0.mlp.fc1", at -> 0, WIDTH, WIDTH);
        layer("blocks.0.mlp.fc2", at -> 0, WIDTH, WIDTH);
        layer("head", at -> at == 0 ? 5 : 0, 2, WIDTH);
    }

    private void layer(String name, IntToDoubleFunction weight, Integer... shape) {
        put(name + ".weight", weight, shape);
        put(name + ".bias", at -> 0, shape[0]);
    }

    private void put(String name, IntToDoubleFunction value, Integer... shape) {
        int start = data.position();
        int count = List.of(shape).stream().reduce(1, Math::multiplyExact);
        for (int at = 0; at < count; at++) {
            data.putFloat((float) value.applyAsDouble(at));
        }
        header.set(
                name,
                Json.tree(Map.of("dtype", "F32", "shape", shape, "data_offsets", List.of(start, data.position()))));
    }
}
