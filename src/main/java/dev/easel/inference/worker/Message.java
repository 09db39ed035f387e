package dev.easel.inference.worker;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import dev.easel.base.Json;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/**
 * A request to the worker, or its answer.
 *
 * @param attachments what would be wasteful as JSON, such as pixels
 */
public record Message(JsonNode json, List<byte[]> attachments) {
    private static final ObjectMapper MAPPER = Json.MAPPER
            .copy()
            .registerModule(new Jdk8Module())
            .registerModule(new SimpleModule()
                    .addSerializer(BufferedImage.class, new Attaching())
                    .addDeserializer(BufferedImage.class, new Detaching()));

    public Message(JsonNode json) {
        this(json, List.of());
    }

    /** Of a record of paths, numbers and pictures. The pictures become attachments. */
    public static Message of(Object value) {
        Message message = new Message(Json.object(), new ArrayList<>());
        try {
            byte[] json = MAPPER.writer().withAttribute(Message.class, message).writeValueAsBytes(value);
            return new Message(Json.parse(json), message.attachments);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public <T> T as(Class<T> type) {
        return as(MAPPER.constructType(type));
    }

    @SuppressWarnings("TypeParameterUnusedInFormals")
    public <T> T as(JavaType type) {
        try {
            return MAPPER.readerFor(type).withAttribute(Message.class, this).readValue(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static final class Attaching extends JsonSerializer<BufferedImage> {
        @Override
        public void serialize(BufferedImage picture, JsonGenerator json, SerializerProvider context)
                throws IOException {
            List<byte[]> attachments = ((Message) context.getAttribute(Message.class)).attachments;
            json.writeNumber(attachments.size());
            attachments.add(RawPicture.of(picture));
        }
    }

    private static final class Detaching extends JsonDeserializer<BufferedImage> {
        @Override
        public BufferedImage deserialize(JsonParser json, DeserializationContext context) throws IOException {
            return RawPicture.read(((Message) context.getAttribute(Message.class)).attachments.get(json.getIntValue()));
        }
    }
}
