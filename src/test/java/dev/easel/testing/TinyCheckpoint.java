package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import ai.onnxruntime.platform.Fp16Conversions;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.support.Json;
import dev.easel.support.Resources;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** A small SD1.5 single file. Its weights are the same hash of name and place as in random_checkpoint.py. */
public final class TinyCheckpoint {
    private TinyCheckpoint() {}

    public static Path write(Path file) throws IOException {
        return write(file, name -> name);
    }

    /** @param rename gives a tensor's name in the file, or an empty one to leave it out */
    public static Path write(Path file, UnaryOperator<String> rename) throws IOException {
        ObjectNode header = Json.object();
        ByteArrayOutputStream data = new ByteArrayOutputStream();
        for (String line : Resources.text("golden/tiny/tensors.txt").lines().toList()) {
            String name = line.substring(0, line.indexOf(' '));
            List<Integer> shape =
                    Stream.of(line.split(" ")).skip(1).map(Integer::valueOf).toList();
            if (!rename.apply(name).isEmpty()) {
                int start = data.size();
                data.write(values(name, shape));
                header.set(
                        rename.apply(name),
                        Json.tree(Map.of("dtype", "F16", "shape", shape, "data_offsets", List.of(start, data.size()))));
            }
        }
        return writeRaw(file, header.toString(), data.toByteArray());
    }

    /** The data starts at an odd offset, as in many real files. */
    public static Path writeRaw(Path file, String header, byte[] data) throws IOException {
        byte[] text = (header.getBytes(UTF_8).length % 2 == 0 ? header + " " : header).getBytes(UTF_8);
        Files.createDirectories(file.getParent());
        return Files.write(
                file,
                ByteBuffer.allocate(8 + text.length + data.length)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putLong(text.length)
                        .put(text)
                        .put(data)
                        .array());
    }

    public static Path writeVocabulary(Path folder) throws IOException {
        Files.createDirectories(folder);
        for (String name : List.of("vocab.json", "merges.txt")) {
            Files.write(folder.resolve(name), Resources.bytes("sketch/tokenizer/" + name));
        }
        return folder;
    }

    private static byte[] values(String name, List<Integer> shape) {
        CRC32 seed = new CRC32();
        seed.update(name.getBytes(UTF_8));
        int count = shape.stream().reduce(1, Math::multiplyExact);
        float scale = (float) Math.sqrt(3.0 * shape.get(0) / count);
        ByteBuffer halves = ByteBuffer.allocate(2 * count).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < count; i++) {
            int bits = i + (int) seed.getValue();
            bits = (bits ^ (bits >>> 16)) * 0x45D9F3B;
            bits = (bits ^ (bits >>> 16)) * 0x45D9F3B;
            float uniform = (bits >>> 24) / 128f - 1;
            halves.putShort(Fp16Conversions.floatToFp16(
                    shape.size() == 1 ? uniform / 4 + (name.endsWith("weight") ? 1 : 0) : uniform * scale));
        }
        return halves.array();
    }
}
