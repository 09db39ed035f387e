package dev.easel.diffusion.weights;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;

/** A tensor's place in a file. The offset need not be aligned. */
record StoredWeight(Path file, long modified, ElementType type, List<Integer> shape, long offset) implements Weight {
    private static final int CHUNK_VALUES = 1 << 16;

    @Override
    public float[] read() {
        float[] values = new float[Math.toIntExact(count())];
        ByteBuffer chunk = ByteBuffer.allocate(Math.min(values.length, CHUNK_VALUES) * type.bytes)
                .order(ByteOrder.LITTLE_ENDIAN);
        try (FileChannel channel = FileChannel.open(file)) {
            for (int done = 0; done < values.length; done += CHUNK_VALUES) {
                int count = Math.min(CHUNK_VALUES, values.length - done);
                SafeTensors.fill(chunk.clear().limit(count * type.bytes), channel, offset + (long) done * type.bytes);
                type.decode(chunk, values, done, count);
            }
        } catch (IOException e) {
            throw SafeTensors.unreadable(file, e);
        }
        return values;
    }

    @Override
    public String identity() {
        return file.toAbsolutePath() + " " + modified + " " + offset;
    }
}
