package dev.easel.inference.diffusion.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.CodedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Gemma's SentencePiece model (Kudo and Richardson, 2018), which SigLIP 2 shares. A piece's number is also its rank in merging. */
public final class GemmaTokenizer {
    // Protobuf's tags for a piece, its text and its type, and two of the types.
    private static final int PIECE = 1 << 3 | 2;
    private static final int TEXT = 1 << 3 | 2;
    private static final int TYPE = 3 << 3;
    private static final int NORMAL = 1;
    private static final int BYTE = 6;

    /** Without the special ones, so that no text spells them. */
    private final Map<String, Integer> pieces = new HashMap<>();

    private final List<Integer> bytes = new ArrayList<>();

    /** @throws IOException also when the file is no {@code tokenizer.model} */
    public GemmaTokenizer(Path file) throws IOException {
        CodedInputStream model = CodedInputStream.newInstance(Files.readAllBytes(file));
        for (int number = 0; model.readTag() == PIECE; number++) {
            CodedInputStream piece = model.readBytes().newCodedInput();
            String text = "";
            int type = NORMAL;
            for (int tag = piece.readTag(); tag != 0; tag = piece.readTag()) {
                switch (tag) {
                    case TEXT -> text = piece.readString();
                    case TYPE -> type = piece.readEnum();
                    default -> piece.skipField(tag);
                }
            }
            if (type == BYTE) {
                bytes.add(number);
            } else if (type == NORMAL) {
                pieces.put(text, number);
            }
        }
        if (bytes.size() != 256) {
            throw new IOException("it lacks Gemma's pieces");
        }
    }

    public IntStream encode(String text) {
        List<String> letters = new ArrayList<>(text.replace(' ', '▁')
                .codePoints()
                .mapToObj(Character::toString)
                .toList());
        return BytePairs.merged(letters, (left, right) -> pieces.getOrDefault(left + right, -1)).stream()
                .flatMapToInt(piece ->
                        pieces.containsKey(piece) ? IntStream.of(pieces.get(piece)) : spelt(piece.getBytes(UTF_8)));
    }

    private IntStream spelt(byte[] unknown) {
        return IntStream.range(0, unknown.length).map(at -> bytes.get(unknown[at] & 0xFF));
    }
}
