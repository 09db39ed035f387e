package dev.easel.diffusion.weights;

import ai.onnxruntime.platform.Fp16Conversions;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The floating-point types of safetensors files. */
enum ElementType {
    F64(8),
    F32(4),
    F16(2),
    BF16(2),
    F8_E4M3(1),
    F8_E5M2(1);

    private static final Map<String, ElementType> BY_NAME =
            Stream.of(values()).collect(Collectors.toMap(ElementType::name, type -> type));
    private static final float[] HALVES = new float[1 << 16];

    static {
        for (int bits = 0; bits < HALVES.length; bits++) {
            HALVES[bits] = Fp16Conversions.fp16ToFloat((short) bits);
        }
    }

    final int bytes;

    ElementType(int bytes) {
        this.bytes = bytes;
    }

    static Optional<ElementType> named(String name) {
        return Optional.ofNullable(BY_NAME.get(name));
    }

    /** Reads {@code count} values from the start of a little-endian buffer. */
    void decode(ByteBuffer source, float[] target, int start, int count) {
        // Nearly every checkpoint is in halves, and a bulk copy reads them much faster.
        if (this == F16) {
            char[] halves = new char[count];
            source.slice(0, 2 * count)
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .asCharBuffer()
                    .get(halves);
            for (int i = 0; i < count; i++) {
                target[start + i] = HALVES[halves[i]];
            }
            return;
        }
        for (int i = 0; i < count; i++) {
            target[start + i] = switch (this) {
                case F64 -> (float) source.getDouble(8 * i);
                case F32 -> source.getFloat(4 * i);
                case F16 -> HALVES[source.getChar(2 * i)];
                case BF16 -> Float.intBitsToFloat(source.getChar(2 * i) << 16);
                case F8_E4M3 -> fromE4m3(source.get(i));
                case F8_E5M2 -> HALVES[(source.get(i) & 0xFF) << 8];
            };
        }
    }

    private static float fromE4m3(byte bits) {
        int magnitude = bits & 0x7F;
        // In a half's place the same bits stand for 1/256 of the value, subnormals included.
        float value = magnitude == 0x7F ? Float.NaN : 256 * HALVES[magnitude << 7];
        return bits < 0 ? -value : value;
    }
}
