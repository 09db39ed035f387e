package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import ai.onnxruntime.platform.Fp16Conversions;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Resources;
import dev.easel.inference.weights.SafeTensors;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;

/** Model files whose weights are the same hash of name and place as in random_checkpoint.py, so none need be stored. */
public final class TinyCheckpoint {
    private TinyCheckpoint() {}

    /** A small SD1.5 single file. */
    public static Path write(Path file) throws IOException {
        return write(file, name -> name);
    }

    /** @param rename gives a tensor's name in the file, or an empty one to leave it out */
    public static Path write(Path file, UnaryOperator<String> rename) throws IOException {
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        for (String line : Resources.text("golden/tiny/tensors.txt").lines().toList()) {
            shapes.put(
                    line.substring(0, line.indexOf(' ')),
                    Stream.of(line.split(" ")).skip(1).map(Integer::valueOf).toList());
        }
        return write(file, shapes, rename, Map.of());
    }

    public static Path writeShapes(Path file, Map<String, List<Integer>> shapes) throws IOException {
        return writeShapes(file, shapes, Map.of());
    }

    public static Path writeShapes(Path file, Map<String, List<Integer>> shapes, Map<String, String> metadata)
            throws IOException {
        return write(file, shapes, name -> name, metadata);
    }

    /** The files of random_library.py, or some of them by their paths, with a vocabulary for them all. */
    public static void writeLibrary(Path folder, Predicate<String> wanted) throws IOException {
        writeVocabulary(folder.resolve("tokenizer"));
        writeRecipes("golden/scenarios", folder, wanted);
    }

    /** Those that composition_reference.py adds to them: ControlNets and embeddings. */
    public static void writeAdditions(Path folder) throws IOException {
        writeRecipes("golden/composition", folder, path -> true);
    }

    /** The files of transformer_reference.py: a small klein and Z-Image, as split files and as folders, and LoRAs. */
    public static Path writeTransformers(Path folder, Predicate<String> wanted) throws IOException {
        writeRecipes("golden/transformers", folder, wanted);
        return folder;
    }

    /** The names and shapes in a file that {@link #writeTransformers} wrote, to write it again with changes. */
    public static Map<String, List<Integer>> shapesIn(Path file) {
        Map<String, List<Integer>> shapes = new LinkedHashMap<>();
        SafeTensors.open(file).weights().tensors().forEach((name, weight) -> shapes.put(name, weight.shape()));
        return shapes;
    }

    /** Multiplies every 16th row of the tensors whose names match, as the outlier channels of a trained model are. */
    public static void amplify(Path file, String names, float factor) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
        int data = 8 + (int) bytes.getLong(0);
        for (Map.Entry<String, JsonNode> tensor :
                Json.parse(Arrays.copyOfRange(bytes.array(), 8, data)).properties()) {
            if (tensor.getKey().matches(names)) {
                JsonNode offsets = tensor.getValue().path("data_offsets");
                int row = tensor.getValue().at("/shape/1").asInt(1);
                for (int i = 0; 2 * i < offsets.get(1).asInt() - offsets.get(0).asInt(); i++) {
                    int place = data + offsets.get(0).asInt() + 2 * i;
                    float value = Fp16Conversions.fp16ToFloat(bytes.getShort(place));
                    bytes.putShort(place, Fp16Conversions.floatToFp16(i / row % 16 == 0 ? factor * value : value));
                }
            }
        }
        Files.write(file, bytes.array());
    }

    private static void writeRecipes(String resource, Path folder, Predicate<String> wanted) throws IOException {
        JsonNode recipes;
        try (InputStream in =
                new GZIPInputStream(new ByteArrayInputStream(Resources.bytes(resource + "/files.json.gz")))) {
            recipes = Json.parse(in.readAllBytes());
        }
        for (Map.Entry<String, JsonNode> file : recipes.properties()) {
            Path path = folder.resolve(file.getKey());
            JsonNode recipe = file.getValue();
            if (wanted.test(file.getKey()) && recipe.has("text")) {
                TestFiles.write(path, recipe.path("text").asText());
            } else if (wanted.test(file.getKey())) {
                writeShapes(
                        path,
                        Json.MAPPER.convertValue(recipe.path("shapes"), new TypeReference<>() {}),
                        Json.MAPPER.convertValue(recipe.path("metadata"), new TypeReference<>() {}));
            }
        }
    }

    public static Path write(
            Path file, Map<String, List<Integer>> shapes, UnaryOperator<String> rename, Map<String, String> metadata)
            throws IOException {
        ObjectNode header = Json.object();
        header.set("__metadata__", Json.tree(metadata));
        ByteArrayOutputStream data = new ByteArrayOutputStream();
        shapes.forEach((name, shape) -> {
            if (!rename.apply(name).isEmpty()) {
                int start = data.size();
                data.writeBytes(values(name, shape));
                header.set(
                        rename.apply(name),
                        Json.tree(Map.of("dtype", "F16", "shape", shape, "data_offsets", List.of(start, data.size()))));
            }
        });
        return writeRaw(file, header.toString(), data.toByteArray());
    }

    /** The data starts at an odd offset, as in many real files. */
    public static Path writeRaw(Path file, String header, byte[] data) throws IOException {
        byte[] text = (header.getBytes(UTF_8).length % 2 == 0 ? header + " " : header).getBytes(UTF_8);
        TestFiles.write(
                file,
                ByteBuffer.allocate(8 + text.length)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putLong(text.length)
                        .put(text)
                        .array());
        return Files.write(file, data, StandardOpenOption.APPEND);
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
        int mean = name.matches(".*(weight|scale|_var)") ? 1 : 0;
        short[] levels = new short[256];
        for (int level = 0; level < levels.length; level++) {
            float uniform = level / 128f - 1;
            levels[level] = Fp16Conversions.floatToFp16(
                    shape.size() > 1
                            ? uniform * (float) Math.sqrt(3.0 * shape.get(0) / count)
                            : name.endsWith("alpha") ? 1.5f : uniform / 4 + mean);
        }
        byte[] halves = new byte[2 * count];
        int first = (int) seed.getValue();
        for (int i = 0; i < count; i++) {
            int bits = i + first;
            bits = (bits ^ (bits >>> 16)) * 0x45D9F3B;
            bits = (bits ^ (bits >>> 16)) * 0x45D9F3B;
            halves[2 * i] = (byte) levels[bits >>> 24];
            halves[2 * i + 1] = (byte) (levels[bits >>> 24] >> 8);
        }
        return halves;
    }
}
