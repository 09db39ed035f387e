package dev.easel.language.engine;

import dev.easel.settings.option.Size;
import java.util.List;
import java.util.Map;

/**
 * A finished picture, with the model and seed that were really used.
 *
 * @param notes lines for DETAILS, on how it was drawn
 */
@SuppressWarnings("ArrayRecordComponent") // Drawings are never compared.
public record Drawing(byte[] png, Size size, String model, long seed, FileHashes hashes, List<String> notes) {
    /**
     * SHA-256 in hexadecimal, whole or its first ten or more digits, of the files that were used.
     *
     * @param model empty when the engine does not tell
     * @param loras by the name in the tag
     */
    public record FileHashes(String model, Map<String, String> loras) {
        public static final FileHashes UNKNOWN = new FileHashes("", Map.of());
    }

    public Drawing(byte[] png, Size size, String model, long seed) {
        this(png, size, model, seed, FileHashes.UNKNOWN);
    }

    public Drawing(byte[] png, Size size, String model, long seed, FileHashes hashes) {
        this(png, size, model, seed, hashes, List.of());
    }
}
