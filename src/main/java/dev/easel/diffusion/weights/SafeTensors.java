package dev.easel.diffusion.weights;

import static dev.easel.support.Text.quote;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The header of a safetensors file. Tensors that hold no floating-point numbers are left out. */
public record SafeTensors(Weights weights, Map<String, String> metadata) {
    private static final int LONGEST_HEADER = 100_000_000;
    private static final int SNIFFED_BYTES = 64;

    public static SafeTensors open(Path file) {
        try (FileChannel channel = FileChannel.open(file)) {
            long size = channel.size();
            ByteBuffer start =
                    ByteBuffer.allocate((int) Math.min(size, SNIFFED_BYTES)).order(ByteOrder.LITTLE_ENDIAN);
            fill(start, channel, 0);
            long headerLength = size > Long.BYTES ? start.getLong(0) : -1;
            if (headerLength < 2 || headerLength > LONGEST_HEADER || start.get(Long.BYTES) != '{') {
                throw refusal(file, whatItIs(new String(start.array(), ISO_8859_1)));
            }
            if (Long.BYTES + headerLength > size) {
                throw cutShort(file, size, Long.BYTES + headerLength);
            }
            ByteBuffer header = ByteBuffer.allocate((int) headerLength);
            fill(header, channel, Long.BYTES);
            return parse(file, Json.parse(header.array()), Long.BYTES + headerLength, size);
        } catch (IOException e) {
            throw unreadable(file, e);
        }
    }

    private static SafeTensors parse(Path file, JsonNode header, long dataStart, long size) throws IOException {
        if (!header.isObject()) {
            throw refusal(file, "has a damaged header. Download it again.");
        }
        long modified = Files.getLastModifiedTime(file).toMillis();
        Map<String, Weight> weights = new LinkedHashMap<>();
        Map<String, String> metadata = new LinkedHashMap<>();
        long end = 0;
        for (Map.Entry<String, JsonNode> entry : header.properties()) {
            JsonNode tensor = entry.getValue();
            if (entry.getKey().equals("__metadata__")) {
                tensor.properties().forEach(item -> metadata.put(item.getKey(), Json.text(item.getValue())));
                continue;
            }
            long from = whole(tensor.path("data_offsets").path(0));
            long to = whole(tensor.path("data_offsets").path(1));
            double count = Json.items(tensor.path("shape"))
                    .mapToDouble(side -> side.isInt() && side.intValue() >= 0 ? side.intValue() : Double.NaN)
                    .reduce(1, (a, b) -> a * b);
            Optional<ElementType> type = ElementType.named(Json.text(tensor.path("dtype")));
            if (from < 0
                    || to < from
                    || !tensor.path("shape").isArray()
                    || !(count < Integer.MAX_VALUE)
                    || (type.isPresent() && ((long) count) * type.get().bytes != to - from)) {
                throw refusal(file, "has a damaged entry for " + quote(entry.getKey()) + ". Download it again.");
            }
            end = Math.max(end, to);
            List<Integer> shape =
                    Json.items(tensor.path("shape")).map(JsonNode::intValue).toList();
            type.ifPresent(known ->
                    weights.put(entry.getKey(), new StoredWeight(file, modified, known, shape, dataStart + from)));
        }
        if (end > size - dataStart) {
            throw cutShort(file, size, dataStart + end);
        }
        return new SafeTensors(new Weights(String.valueOf(file.getFileName()), weights), metadata);
    }

    private static long whole(JsonNode number) {
        return number.isIntegralNumber() && number.canConvertToLong() && number.longValue() < 1L << 60
                ? number.longValue()
                : -1;
    }

    private static String whatItIs(String start) {
        if (start.isEmpty()) {
            return "is empty. Download it again.";
        }
        if (start.startsWith("version https://git-lfs")) {
            return "is a Git LFS pointer, not the model. Run `git lfs pull` there, or download the file itself.";
        }
        if (start.startsWith("PK") || start.charAt(0) == 0x80) {
            return "is a pickle, which can run code when it is loaded. Get the model's .safetensors version.";
        }
        if (start.startsWith("GGUF")) {
            return "is a GGUF file. Get the model's .safetensors version.";
        }
        if (start.contains("<") && Text.lower(start).matches("(?s).*(html|<head|<\\?xml).*")) {
            return "is a web page saved under a model's name. Sign in to the site and download the model again.";
        }
        return "is not a safetensors file. Download it again.";
    }

    private static EaselException cutShort(Path file, long size, long needed) {
        return refusal(file, "is cut short: it has %s bytes and needs %s. Download it again.".formatted(size, needed));
    }

    static EaselException unreadable(Path file, IOException cause) {
        return refusal(
                file,
                cause instanceof NoSuchFileException
                        ? "is missing. Put it back, or choose another model."
                        : "could not be read (" + Text.reason(cause) + "). Check the file and its permissions.");
    }

    private static EaselException refusal(Path file, String problem) {
        return EaselException.badInput("bad_model", quote(String.valueOf(file.getFileName())) + " " + problem);
    }

    static void fill(ByteBuffer buffer, FileChannel channel, long position) throws IOException {
        while (buffer.hasRemaining()) {
            if (channel.read(buffer, position + buffer.position()) < 0) {
                throw new EOFException("it ends too early");
            }
        }
    }
}
