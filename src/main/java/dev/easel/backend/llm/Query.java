package dev.easel.backend.llm;

import dev.easel.base.Pictures;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.PlainPng;
import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import java.awt.image.BufferedImage;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * One question to a language model.
 *
 * @param encodedPicture a PNG in Base64
 * @param shape the JSON wanted. A server may ignore it, so the reply is still read with care
 * @param probabilities whether to ask for the tokens' probabilities, which not every server gives
 */
public record Query(
        String instructions,
        String input,
        Optional<String> encodedPicture,
        Optional<JsonObjectSchema> shape,
        double temperature,
        List<Example> examples,
        boolean probabilities) {
    /** A larger picture is scaled down to this. */
    public static final int LONGEST_SIDE = 1024;

    public Query(
            String instructions,
            String input,
            Optional<BufferedImage> picture,
            Optional<JsonObjectSchema> shape,
            double temperature) {
        this(instructions, input, picture, shape, temperature, List.of());
    }

    public Query(
            String instructions,
            String input,
            Optional<BufferedImage> picture,
            Optional<JsonObjectSchema> shape,
            double temperature,
            List<Example> examples) {
        this(instructions, input, picture.map(Query::encoded), shape, temperature, examples, false);
    }

    private static String encoded(BufferedImage picture) {
        return Pictures.base64Png(Pictures.fit(picture, LONGEST_SIDE));
    }

    public Query withProbabilities(boolean wanted) {
        return new Query(instructions, input, encodedPicture, shape, temperature, examples, wanted);
    }

    /** With a picture's file. A plain PNG that is small enough is sent as it is. */
    public Query about(byte[] png) {
        String sent = PlainPng.fits(png, LONGEST_SIDE)
                ? Base64.getEncoder().encodeToString(png)
                : encoded(Pixels.opaque(Decoder.decode(png)));
        return new Query(instructions, input, Optional.of(sent), shape, temperature, examples, false);
    }

    /** As one user message, with no schema and no examples. */
    Query plain() {
        return new Query(
                "", instructions + "\n\n" + input, encodedPicture, Optional.empty(), temperature, List.of(), false);
    }

    /** An earlier turn of the conversation. Small models follow these far better than instructions. */
    public record Example(String input, String reply) {
        /** The text's lines are messages and their replies, by turns. */
        public static List<Example> byTurns(String text) {
            List<String> lines = text.lines().filter(line -> !line.isBlank()).toList();
            return IntStream.range(0, lines.size() / 2)
                    .mapToObj(pair -> new Example(lines.get(2 * pair), lines.get(2 * pair + 1)))
                    .toList();
        }
    }
}
