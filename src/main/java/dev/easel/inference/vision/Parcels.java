package dev.easel.inference.vision;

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
import dev.easel.base.Json;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.RawPicture;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A value as a message. Its pictures are attachments, and the JSON has their numbers. */
final class Parcels {
    private Parcels() {}

    static Message pack(Object value) {
        List<byte[]> pictures = new ArrayList<>();
        return new Message(mapper(pictures).valueToTree(value), pictures);
    }

    static <T> T unpack(JsonNode json, List<byte[]> pictures, JavaType type) {
        return mapper(pictures).convertValue(json, type);
    }

    private static ObjectMapper mapper(List<byte[]> pictures) {
        return Json.MAPPER
                .copy()
                .registerModule(new SimpleModule()
                        .addSerializer(BufferedImage.class, new JsonSerializer<>() {
                            @Override
                            public void serialize(BufferedImage picture, JsonGenerator out, SerializerProvider any)
                                    throws IOException {
                                out.writeNumber(pictures.size());
                                pictures.add(RawPicture.of(picture));
                            }
                        })
                        .addDeserializer(BufferedImage.class, new JsonDeserializer<>() {
                            @Override
                            public BufferedImage deserialize(JsonParser in, DeserializationContext any)
                                    throws IOException {
                                return RawPicture.read(pictures.get(in.getIntValue()));
                            }
                        }));
    }
}
