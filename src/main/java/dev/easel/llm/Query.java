package dev.easel.llm;

import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import java.awt.image.BufferedImage;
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
        double temperature) {}
