package dev.easel.llm;

import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;

/**
 * One question to a language model.
 *
 * @param shape the JSON wanted. A server may ignore it, so the reply is still read with care
 */
public record Query(
        String instructions,
        String input,
        Optional<BufferedImage> picture,
        Optional<JsonObjectSchema> shape,
        double temperature,
        List<Example> examples) {
    /** An earlier turn of the conversation. Small models follow these far better than instructions. */
    public record Example(String input, String reply) {}

    public Query(
            String instructions,
            String input,
            Optional<BufferedImage> picture,
            Optional<JsonObjectSchema> shape,
            double temperature) {
        this(instructions, input, picture, shape, temperature, List.of());
    }
}
