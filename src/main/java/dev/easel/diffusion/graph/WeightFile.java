package dev.easel.diffusion.graph;

import static java.util.stream.Collectors.joining;

import dev.easel.diffusion.weights.Weight;
import dev.easel.support.Cancellation;
import dev.easel.support.Hashes;
import dev.easel.support.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;

/** The layout of a file of tensors, which is written only if the cache lacks it. */
final class WeightFile {
    private static final int ALIGNMENT = 64;
    private static final int MOST_CONVERTERS = 4;

    record Place(WeightFile file, Weight weight, int type, long offset) {
        long bytes() {
            return weight.count() * width();
        }

        private int width() {
            return switch (type) {
                case Onnx.INT8 -> Byte.BYTES;
                case Onnx.FLOAT16 -> Short.BYTES;
                default -> Float.BYTES;
            };
        }
    }

    private final List<Place> places = new ArrayList<>();
    private long bytes;

    Place add(Weight weight, int type) {
        Place place = new Place(this, weight, type, bytes);
        places.add(place);
        bytes += (place.bytes() + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        return place;
    }

    long bytes() {
        return bytes;
    }

    /** Equal for two layouts only when their files would be equal. */
    String identity() {
        return Hashes.sha256(places.stream()
                .map(place -> place.offset
                        + (place.type == Onnx.FLOAT ? " " : " as " + place.type + " ")
                        + place.weight.identity())
                .collect(joining("\n")));
    }

    /** Each of a few threads converts one tensor at a time, so a large model needs little memory. */
    void write(FileChannel file, Cancellation cancellation) throws IOException {
        Queue<Place> waiting = new ConcurrentLinkedQueue<>(places);
        try {
            IntStream.range(0, Math.min(MOST_CONVERTERS, Runtime.getRuntime().availableProcessors()))
                    .parallel()
                    .forEach(thread -> {
                        try {
                            convert(waiting, file, cancellation);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    });
        } catch (UncheckedIOException e) {
            throw new IOException(Text.reason(e), e);
        }
    }

    private void convert(Queue<Place> waiting, FileChannel file, Cancellation cancellation) throws IOException {
        ByteBuffer chunk = ByteBuffer.allocateDirect(1 << 20).order(ByteOrder.LITTLE_ENDIAN);
        for (Place place = waiting.poll(); place != null; place = waiting.poll()) {
            cancellation.check();
            float[] values = place.weight.read();
            int width = place.width();
            for (int done = 0; done < values.length; ) {
                int count = Math.min(values.length - done, chunk.capacity() / width);
                chunk.clear();
                if (place.type == Onnx.INT8) {
                    for (int index = 0; index < count; index++) {
                        chunk.put(index, (byte) values[done + index]);
                    }
                } else if (place.type == Onnx.FLOAT16) {
                    for (int index = 0; index < count; index++) {
                        chunk.putShort(
                                index * width,
                                ai.onnxruntime.platform.Fp16Conversions.floatToFp16(values[done + index]));
                    }
                } else {
                    chunk.asFloatBuffer().put(values, done, count);
                }
                chunk.limit(count * width);
                while (chunk.hasRemaining()) {
                    file.write(chunk, place.offset + (long) done * width + chunk.position());
                }
                done += count;
            }
        }
    }
}
