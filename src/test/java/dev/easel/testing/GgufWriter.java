package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;

/** Writes a GGUF field by field, so that a test can get any of them wrong. */
public final class GgufWriter {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    public GgufWriter(int version, long tensors, long settings) {
        bytes.writeBytes("GGUF".getBytes(UTF_8));
        int32(version).int64(tensors).int64(settings);
    }

    public GgufWriter int32(int value) {
        bytes.writeBytes(littleEndian(4).putInt(value).array());
        return this;
    }

    public GgufWriter int64(long value) {
        bytes.writeBytes(littleEndian(8).putLong(value).array());
        return this;
    }

    public GgufWriter text(String text) {
        int64(text.getBytes(UTF_8).length).bytes.writeBytes(text.getBytes(UTF_8));
        return this;
    }

    /** @param sides as the file has them: the length of a row first */
    public GgufWriter tensor(String name, int type, long offset, long... sides) {
        text(name).int32(sides.length);
        for (long side : sides) {
            int64(side);
        }
        return int32(type).int64(offset);
    }

    /** With that many bytes of zeros as the tensors' data. */
    public Path write(Path file, int dataBytes) throws IOException {
        bytes.writeBytes(new byte[Math.floorMod(-bytes.size(), 32) + dataBytes]);
        return Files.write(file, bytes.toByteArray());
    }

    private static ByteBuffer littleEndian(int size) {
        return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    }
}
